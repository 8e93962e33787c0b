model GasLift "Five gas-lifted oil wells on one gas manifold"
  // Gas goes from the compressor through the manifold, a choke, the annulus and the injection valve into each
  // well's tubing. There it lightens the column of oil, so that the reservoir can push it to the surface.
  // Numbers in brackets are those of the paper's equations.

  type Pressure = Real(unit = "bar");
  type Mass = Real(unit = "kg", nominal = 1000);
  type MassFlow = Real(unit = "kg/s");
  type GasFlow = Real(unit = "Sm3/h");
  type Density = Real(unit = "kg/m3");
  type Length = Real(unit = "m", min = 0);
  type Volume = Real(unit = "m3");
  type Opening = Real(unit = "%");

  constant Real g(unit = "m/s2") = 9.81;
  constant Real bar(unit = "Pa") = 1e5;
  constant Real hour(unit = "s") = 3600;
  constant Length inch = 0.0254;
  constant Pressure fit_limit = 300 "The highest pressure at which the compressibility fit is trusted";

  record Fluids "The lift gas and the oil"
    parameter Real molar_mass(unit = "kg/mol", min = 0) = 0.020 "Of the gas";
    parameter Density standard_density(min = 0) = 0.83 "Mass of a standard cubic metre of the gas";
    parameter Density oil_density(min = 0) = 700;
    parameter Real temperature(unit = "K", min = 0) = 280 "Everywhere. The compressibility is fitted at 280 K";
    final parameter Real gas_law(unit = "bar.m3/kg") = 8.314*temperature/molar_mass/bar
      "An ideal gas's pressure over its density";
  end Fluids;

  function circle
    input Length diameter;
    output Real area(unit = "m2") = Modelica.Constants.pi*diameter^2/4;
  algorithm
  end circle;

  function compressibility "The gas's z (7). Beyond the fit it keeps its last value"
    input Pressure p;
    output Real z;
  protected
    Pressure x = min(p, fit_limit);
  algorithm
    z := -2.572e-8*x^3 + 2.322e-5*x^2 - 0.005077*x + 1;
  end compressibility;

  function chokeCapacity "A choke's Cv (4): shut up to 5 %, and steeper from 50 %"
    input Opening opening;
    output Real cv;
  algorithm
    cv := max({0, 0.111*min(opening, 100) - 0.556, 0.5*min(opening, 100) - 20});
  end chokeCapacity;

  function valveFlow "The flow through a valve that lets nothing back (2, 3, 10, 20)"
    input Real capacity "kg/h at a drop of 1 bar and a density of 1 kg/m3";
    input Density density;
    input Pressure upstream;
    input Pressure downstream;
    output MassFlow w;
  protected
    Pressure drop = max(upstream - downstream, 0);
    Real expansion = 1 - 0.66*drop/max(upstream, 10);
    Real root = drop/(drop^2 + 0.001^2)^0.25 "sqrt(drop), with a finite slope within 1 mbar of zero";
  algorithm
    w := capacity*expansion*sqrt(max(density, 0))*root/hour;
  end valveFlow;

  model GasSpace "Gas at one pressure (5, 6, 14)"
    parameter Real gas_law(unit = "bar.m3/kg");
    Volume volume;
    MassFlow inflow;
    MassFlow outflow;
    Mass mass;
    Density density = mass/volume;
    Pressure pressure(start = 150);
  equation
    der(mass) = inflow - outflow;
    pressure = compressibility(pressure)*gas_law*density;
  end GasSpace;

  model Well "A lift choke, an annulus, an injection valve, a tubing and a production choke"
    outer parameter Fluids fluids;
    parameter Length length "Along the well, down to the injection valve";
    parameter Length depth "Vertically, down to the injection valve";
    parameter Length sump "Vertically, from the injection valve down to the reservoir";
    parameter Real productivity(unit = "kg/(h.bar)", min = 0) "The productivity index";
    parameter Real injection_capacity(min = 0) "The injection valve's constant K";
    parameter Pressure reservoir = 150;
    parameter Pressure separator = 30 "In the gathering manifold";
    parameter Opening production_choke(min = 0, max = 100) = 100;
    parameter GasFlow lift_start(min = 0) = 8000 "The well starts at rest, with this much lift gas";

    input Opening choke;
    input Pressure feed_pressure;
    input Density feed_density;

    GasSpace annulus(gas_law = fluids.gas_law, mass(start = 9000), pressure(start = 160),
      volume = (circle(9.63*inch) - circle(7.64*inch))*length);
    GasSpace bubbles(gas_law = fluids.gas_law, mass(start = 0.5*length), pressure(start = 90),
      volume = tubing - oil_mass/fluids.oil_density) "The gas in the tubing";
    Mass oil_mass(start = 90*bar/(g*depth)*tubing) "The oil in the tubing";
    Density mixture = (bubbles.mass + oil_mass)/tubing;

    Pressure wellhead(start = separator + 0.1) = bubbles.pressure - mixture*g*depth/bar/2 "(16)";
    Pressure tubing_foot = wellhead + mixture*g*depth/bar "Downstream of the injection valve (15)";
    Pressure bottom_hole(start = 140) = tubing_foot + fluids.oil_density*g*sump/bar "(18)";
    Pressure annulus_foot(start = 200) = annulus.pressure + annulus.density*g*depth/bar "Upstream of the injection valve (11)";

    GasFlow lift = annulus.inflow*hour/fluids.standard_density "Through the lift choke";
    MassFlow oil_inflow = productivity*max(reservoir - bottom_hole, 0)/hour "From the reservoir (19)";
    MassFlow oil "Through the production choke";
  protected
    parameter Volume tubing = circle(6.18*inch)*length;
    Pressure annulus_mean(start = 180) = (annulus.pressure + annulus_foot)/2;
    Density injected = annulus_mean/(compressibility(annulus_mean)*fluids.gas_law) "(12)";
    MassFlow produced = valveFlow(273*chokeCapacity(production_choke), mixture, wellhead, separator);
  initial equation
    annulus.outflow = lift_start*fluids.standard_density/hour;
    der(bubbles.mass) = 0;
    der(oil_mass) = 0;
  equation
    annulus.inflow = valveFlow(27.3*chokeCapacity(choke), feed_density, feed_pressure, annulus.pressure);
    annulus.outflow = valveFlow(injection_capacity, injected, annulus_foot, tubing_foot);
    bubbles.inflow = annulus.outflow;
    bubbles.outflow = produced*bubbles.mass/(bubbles.mass + oil_mass);
    oil = produced - bubbles.outflow;
    der(oil_mass) = oil_inflow - oil;
  end Well;

  inner parameter Fluids fluids;
  parameter Length manifold_length = 13000;
  parameter Length manifold_diameter = 3*inch;
  parameter Pressure pressure_start(min = 0) = 200 "In the manifold";

  // The chokes start where each passes 8,000 Sm3/h from 200 bar.
  input GasFlow supply(start = 40000) "From the compressor";
  input Opening choke1(start = 30.7) "Lift choke of well 1";
  input Opening choke2(start = 30.9) "Lift choke of well 2";
  input Opening choke3(start = 32.2) "Lift choke of well 3";
  input Opening choke4(start = 32.1) "Lift choke of well 4";
  input Opening choke5(start = 31.3) "Lift choke of well 5";

  output Pressure pressure = manifold.pressure "In the manifold";
  output GasFlow lift1 = well[1].lift "Lift gas to well 1";
  output GasFlow lift2 = well[2].lift "Lift gas to well 2";
  output GasFlow lift3 = well[3].lift "Lift gas to well 3";
  output GasFlow lift4 = well[4].lift "Lift gas to well 4";
  output GasFlow lift5 = well[5].lift "Lift gas to well 5";
  output MassFlow oil1 = well[1].oil "Oil from well 1";
  output MassFlow oil2 = well[2].oil "Oil from well 2";
  output MassFlow oil3 = well[3].oil "Oil from well 3";
  output MassFlow oil4 = well[4].oil "Oil from well 4";
  output MassFlow oil5 = well[5].oil "Oil from well 5";
  output MassFlow oil = sum(well.oil) "Oil from the field";
  output Boolean beyond_fit = max(pressure, max(well.annulus_foot)) > fit_limit
    "Whether a pressure is beyond the compressibility fit";

  GasSpace manifold(gas_law = fluids.gas_law, volume = circle(manifold_diameter)*manifold_length,
    mass(start = 14000));
  Well well[5](
    length = {2758, 2559, 2677, 2382, 2454},
    depth = {2271, 2344, 1863, 1793, 1789},
    sump = {114, 67, 61, 97, 146},
    productivity = {25100, 16300, 16200, 47500, 2320},
    injection_capacity = {68.43, 67.82, 67.82, 69.26, 66.22},
    choke = {choke1, choke2, choke3, choke4, choke5},
    each feed_pressure = manifold.pressure,
    each feed_density = manifold.density);
initial equation
  pressure = pressure_start;
equation
  manifold.inflow = supply*fluids.standard_density/hour;
  manifold.outflow = sum(well.annulus.inflow);
  assert(not beyond_fit, "A gas pressure is above 300 bar, beyond the compressibility fit: do not trust it.",
    AssertionLevel.warning);
  annotation(experiment(StopTime = 36000, Interval = 60, Tolerance = 1e-6));
end GasLift;
