// The high-head plant of Rahimi Sharefi, Zhou, Glemmestad and Lie. This file holds its parts, and these models:
//   Hydropower, RigidHydropower   the whole unit, with an elastic or a rigid penstock
//   Waterway, Generator           its two halves, to run as two FMUs
//   PenstockValve                 a reservoir, a penstock and a valve, as in Allievi's charts
// A head is piezometric: the level to which the water would rise, above the penstock's lower end.

package HydropowerParts
  import Modelica.Units.SI;
  import Modelica.Constants.pi;

  constant SI.Acceleration g = 9.8;
  constant SI.Density density = 1000;
  constant Real degree = pi/180;

  function resistance "The head that a round pipe loses to friction, per flow squared"
    input Real friction "Fanning's factor";
    input SI.Length length;
    input SI.Area area;
    output Real k(unit = "s2/m5");
  algorithm
    k := friction*length*2*sqrt(pi*area)/(2*g*area^3);
  end resistance;

  function interpolate "Straight lines between points, and level beyond them"
    input Real x;
    input Real xs[:];
    input Real ys[size(xs, 1)];
    output Real y;
  algorithm
    y := ys[1];
    for i in 2:size(xs, 1) loop
      y := y + (ys[i] - ys[i - 1])*min(max((x - xs[i - 1])/(xs[i] - xs[i - 1]), 0), 1);
    end for;
  end interpolate;

  model Column "Water that moves as one body"
    // Columns that meet share their flows, so not all of those can be states. The model around a column either
    // integrates its acceleration, or takes both flow and acceleration from the neighbours.
    parameter SI.Area area(min = 0);
    parameter Real friction(min = 0) = 0.04 "Fanning's factor";
    SI.Length length;
    SI.Position head_in;
    SI.Position head_out;
    SI.VolumeFlowRate q(start = 30);
    Real acceleration(unit = "m3/s2") "The rate of change of q";
  equation
    length/(g*area)*acceleration = head_in - head_out - resistance(friction, length, area)*q*abs(q);
  end Column;

  model Penstock "Finite volumes on a staggered grid: each segment is a column, with a volume at its lower end"
    parameter Integer volumes(min = 0) "The number of volumes. With none, the penstock is rigid";
    parameter SI.Length length(min = 0);
    parameter SI.Area area(min = 0) = 7;
    parameter Real friction(min = 0) = 0.04 "Fanning's factor";
    parameter SI.Velocity wave_speed(min = 0) = 1000 "From the water's compressibility and the wall's elasticity";
    final parameter Integer n = max(volumes, 1);

    Column segment[n](each length = length/n, each area = area, each friction = friction);
    SI.Position head[n](each nominal = 100) "At each segment's lower end";
    SI.Position head_in;
    SI.VolumeFlowRate outflow;
  protected
    parameter SI.Area storage = g*area*length/n/wave_speed^2 "What a volume takes in, per metre of head";
  initial equation
    segment.acceleration = zeros(n);
    for i in 1:volumes loop
      der(head[i]) = 0;
    end for;
  equation
    segment.head_in = cat(1, {head_in}, head[1:n - 1]);
    segment.head_out = head;
    der(segment.q) = segment.acceleration;
    for i in 1:n - 1 loop
      storage*der(head[i]) = segment[i].q - segment[i + 1].q;
    end for;
    if volumes > 0 then
      storage/2*der(head[n]) = segment[n].q - outflow "The last volume ends at the outlet";
    else
      outflow = segment[n].q;
    end if;
  end Penstock;

  model SurgeShaft "A sloping shaft, open to the air. Its flow is upwards"
    extends Column(area = 10, q(start = 0));
    parameter SI.Angle slope = 60*degree;
    parameter SI.Position foot;
    SI.Position level(start = 330, nominal = 100);
  initial equation
    der(level) = 0;
    acceleration = 0;
  equation
    head_out = level;
    length = (level - foot)/sin(slope);
    area*der(level) = q*sin(slope);
    assert(level > foot, "The surge shaft has run empty, and air enters the penstock.");
  end SurgeShaft;

  model Turbine "A Francis turbine, with the paper's table of discharge and efficiency"
    parameter SI.VolumeFlowRate design_flow(min = 0) = 36;
    parameter SI.Height design_head = 330;
    parameter Real leak(min = 0) = 0.01 "The share of the full discharge that passes shut guide vanes";
    Real gate "The guide vanes' opening";
    SI.VolumeFlowRate q;
    SI.Position head "Across the turbine";
    SI.Power power;
  protected
    constant Real gates[:] = {0, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1};
    Real discharge = interpolate(gate, gates, {leak, 0.38, 0.49, 0.60, 0.70, 0.80, 0.88, 0.95, 1});
    Real efficiency = interpolate(gate, gates, {0, 0.815, 0.875, 0.91, 0.93, 0.93, 0.91, 0.90, 0.88});
  equation
    head = design_head*q*abs(q)/(design_flow*discharge)^2;
    power = efficiency*density*g*head*q;
  end Turbine;

  model Exciter "A voltage regulator with a ceiling, steadied by the rate of change of its own output"
    parameter SI.Voltage setpoint = 17000;
    parameter Real gain(min = 0) = 400;
    parameter SI.Time lag(min = 0) = 0.05;
    parameter SI.Time feedback_gain(min = 0) = 0.025;
    parameter SI.Time feedback_lag(min = 0) = 1;
    parameter SI.Voltage ceiling(min = 0) = 50000;
    SI.Voltage terminal;
    SI.Voltage field(start = 38000, nominal = 1e4);
    SI.Voltage feedback(start = 0, fixed = true, nominal = 100);
  initial equation
    field = gain*(setpoint - terminal);
  equation
    lag*der(field) = min(max(gain*(setpoint - terminal - feedback), -ceiling), ceiling) - field;
    feedback_lag*der(feedback) = feedback_gain*der(field) - feedback;
  end Exciter;
end HydropowerParts;

model Waterway "Reservoir, conduit, surge shaft, penstock, turbine and tail water. It starts at rest"
  import Modelica.Units.SI;
  import HydropowerParts.*;

  parameter Integer volumes = 20 "In the penstock. With none, it is rigid";
  parameter SI.Length conduit_length(min = 0) = 4500;
  parameter SI.Length tunnel_length(min = 0) = 300 "Of the tail water tunnel";
  parameter SI.Position junction = penstock.length*sin(45*degree) "The height of the surge shaft's foot";
  parameter SI.Position reservoir = junction + conduit_length*sin(0.2*degree) + 40 "Its level";
  parameter SI.Position tail_water = -5 + tunnel_length*sin(0.5*degree) + 10 "Its level";

  input Real gate(start = 0.8) "The guide vanes' opening, from 0 to 1";
  input Real speed(start = 1) "Per unit";
  output SI.Power drive = turbine.power/speed "The turbine's torque, times the rated speed";
  output SI.VolumeFlowRate discharge = tunnel.q "Through the turbine";
  output SI.Position head = penstock.head[end] "At the turbine's inlet";
  output SI.Position surge = shaft.level - junction "The level in the surge shaft, above its foot";
  output SI.Position junction_head = shaft.head_in - junction "The pressure at the surge shaft's foot";

  Column conduit(area = 25, length = conduit_length, head_in = reservoir);
  SurgeShaft shaft(foot = junction);
  Penstock penstock(volumes = volumes, length = 400);
  Turbine turbine(gate = gate, q = discharge);
  Column tunnel(area = 25, length = tunnel_length, head_out = tail_water);
initial equation
  if volumes > 0 then
    tunnel.acceleration = 0;
  end if;
equation
  der(conduit.q) = conduit.acceleration;

  conduit.head_out = shaft.head_in;
  penstock.head_in = shaft.head_in;
  shaft.q = conduit.q - penstock.segment[1].q;
  shaft.acceleration = conduit.acceleration - penstock.segment[1].acceleration;

  tunnel.head_in = head - turbine.head;
  tunnel.q = penstock.outflow;
  if volumes > 0 then
    der(tunnel.q) = tunnel.acceleration;
  else
    tunnel.acceleration = penstock.segment[1].acceleration;
  end if;
end Waterway;

model Generator "A two-axis synchronous machine with its exciter, on an infinite bus. It starts at rest"
  // Voltages and currents are root-mean-square values of one phase.
  import Modelica.Units.SI;

  parameter SI.Inertia inertia(min = 0) = 170000 "Of the turbine and the rotor";
  parameter Integer poles(min = 2) = 12;
  parameter SI.Frequency rated_frequency(min = 0) = 50;
  parameter SI.Resistance r = 0.01 "Of a phase winding";
  parameter SI.Resistance xd = 12 "Synchronous reactance, d axis";
  parameter SI.Resistance xq = 12 "Synchronous reactance, q axis";
  parameter SI.Resistance xd1 = 1.7 "Transient reactance, d axis";
  parameter SI.Resistance xq2 = 1.7 "Subtransient reactance, q axis";
  parameter SI.Time td1(min = 0) = 6 "Open-circuit time constant of the field";
  parameter SI.Time tq2(min = 0) = 0.1 "Open-circuit time constant of the damper";
  parameter SI.Voltage bus = 15000;
  parameter SI.Resistance r_line = 0.1;
  parameter SI.Resistance x_line = 1.4;

  input SI.Power drive(start = 80e6) "The turbine's torque, times the rated speed";
  input SI.Frequency frequency(start = 50) "Of the bus";
  input Boolean short_circuit(start = false) "Of all three phases, at the terminals";
  output Real speed(start = 1) "Per unit";
  output SI.Angle angle(start = 0.6) "By which the rotor leads the bus";
  output SI.Power power = 3*(vd*id + vq*iq) "At the terminals";
  output SI.Voltage voltage = sqrt(vd^2 + vq^2) "At the terminals";

  HydropowerParts.Exciter exciter(terminal = voltage);
  SI.Voltage ed(start = 7000, nominal = 1e4), eq(start = 18000, nominal = 1e4) "Behind xq2 and xd1";
  SI.Voltage vd(start = 8000), vq(start = 15000);
  SI.Current id(start = 2000), iq(start = 700);
protected
  parameter SI.AngularVelocity synchronous = 2*Modelica.Constants.pi*rated_frequency;
  parameter SI.Energy stored = inertia*(synchronous/(poles/2))^2/2 "In the rotating masses, at the rated speed";
  Real connected = if short_circuit then 0 else 1;
initial equation
  der(angle) = 0;
  der(speed) = 0;
  der(eq) = 0;
  der(ed) = 0;
equation
  vd = ed - r*id + xq2*iq;
  vq = eq - r*iq - xd1*id;
  vd = connected*(bus*sin(angle) + r_line*id - x_line*iq);
  vq = connected*(bus*cos(angle) + r_line*iq + x_line*id);

  td1*der(eq) = exciter.field - eq - (xd - xd1)*id;
  tq2*der(ed) = (xq - xq2)*iq - ed;

  2*stored*der(speed) = drive - power - 3*r*(id^2 + iq^2);
  der(angle) = synchronous*(speed - frequency/rated_frequency);
end Generator;

model Hydropower "A high-head hydropower unit on an infinite bus, with an elastic penstock"
  import Modelica.Units.SI;

  parameter Integer volumes = 20 "In the penstock. With none, it is rigid";

  input Real gate(start = 0.8) "The guide vanes' opening, from 0 to 1";
  input SI.Frequency frequency(start = 50) "Of the bus";
  input Boolean short_circuit(start = false) "Of all three phases, at the generator's terminals";
  output SI.VolumeFlowRate discharge = waterway.discharge "Through the turbine";
  output SI.Position head = waterway.head "At the turbine's inlet";
  output SI.Position surge = waterway.surge "The level in the surge shaft, above its foot";
  output SI.Position junction_head = waterway.junction_head "The pressure at the surge shaft's foot";
  output Real speed = generator.speed "Per unit";
  output SI.Angle angle = generator.angle "By which the rotor leads the bus";
  output SI.Power power = generator.power "At the generator's terminals";
  output SI.Voltage voltage = generator.voltage "At the generator's terminals, of one phase";

  Waterway waterway(volumes = volumes, gate = gate, speed = speed);
  Generator generator(drive = waterway.drive, frequency = frequency, short_circuit = short_circuit);
  annotation(experiment(StopTime = 60, Interval = 0.01, Tolerance = 1e-6));
end Hydropower;

model RigidHydropower "The same unit, with incompressible water in a rigid penstock"
  extends Hydropower(volumes = 0);
end RigidHydropower;

model PenstockValve "A reservoir, an elastic penstock, and a valve that opens to the air. It starts at rest"
  import Modelica.Units.SI;
  import HydropowerParts.*;

  parameter Integer volumes(min = 1) = 50;
  parameter SI.Position reservoir(min = 0) = 100 "Its level above the valve";
  parameter SI.Velocity velocity(min = 0) = 1 "In the penstock, at rest with the valve fully open";

  input Real opening(start = 1) "Of the valve, from 0 to 1";
  output SI.Position head = penstock.head[end] "At the valve";
  output SI.VolumeFlowRate discharge = penstock.outflow "Through the valve";
  output SI.VolumeFlowRate intake = penstock.segment[1].q "From the reservoir";

  Penstock penstock(volumes = volumes, length = 1000, head_in = reservoir, head(each start = reservoir));
protected
  parameter SI.VolumeFlowRate open_flow = velocity*penstock.area;
  parameter SI.Position open_head =
    reservoir - resistance(penstock.friction, penstock.length, penstock.area)*open_flow^2;
equation
  discharge = max(opening, 0)*open_flow*sqrt(max(head, 0)/open_head);
  assert(head > -10, "The pressure at the valve is below that of vapour. Real water would part here.",
    AssertionLevel.warning);
end PenstockValve;
