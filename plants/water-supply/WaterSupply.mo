model WaterSupply "An alpine water main with four inline tanks, three turbines and twelve towns"
  // intake - S1 - (towns 1, 2) - T1 - S2 - (town 3) - T2 - S3 - T3 - S4 - (town 4) - (towns 5 to 12)
  // Turbines, valves and wells deliver the flow that they are set to, for as long as there is water.
  import Modelica.Units.SI;
  import Modelica.Constants.g_n;

  type Power = Real(unit = "MW");
  type Energy = Real(unit = "MWh");
  constant SI.Density rho = 1000;

  connector Port
    SI.Height head;
    flow SI.VolumeFlowRate q;
  end Port;

  partial model Storage "An open tank with an overflow"
    parameter SI.Area area(min = 1);
    parameter SI.Height depth "Level of the overflow";
    parameter SI.Height start "Level at the start";
    SI.Height level(start = start, fixed = true);
    SI.VolumeFlowRate inflow;
    SI.VolumeFlowRate outflow;
    SI.VolumeFlowRate spill;
    Real wet "The share of the wanted outflow that the tank can give";
  protected
    constant SI.Height sump = 0.1 "Below this level, the outflow fades to nothing";
    constant SI.Time weir = 300 "Time constant of the overflow";
  equation
    area*der(level) = inflow - outflow - spill;
    spill = area*max(level - depth, 0)/weir;
    wet = min(level/sump, 1);
  end Storage;

  model InlineTank "A tank that breaks the main's pressure"
    extends Storage(depth = 5.5, start = 3.25);
    parameter SI.Height elevation "Of the floor";
    Port inlet "Discharges freely above the water";
    Port outlet;
  equation
    inlet.head = elevation + depth;
    outlet.head = elevation + level;
    inflow = inlet.q;
    outflow = -outlet.q;
  end InlineTank;

  model Intake
    input SI.VolumeFlowRate q;
    Port outlet;
  equation
    outlet.q = -q;
  end Intake;

  partial model Passage
    Port inlet;
    Port outlet;
    SI.VolumeFlowRate q;
  equation
    inlet.q = q;
    outlet.q = -q;
  end Passage;

  model Pipe
    extends Passage;
    parameter SI.Length length;
    parameter SI.Diameter diameter = 0.7;
    parameter Real friction = 0.015 "Darcy's factor";
    SI.Velocity v = q/(Modelica.Constants.pi*diameter^2/4);
  equation
    inlet.head - outlet.head = friction*length/diameter*v*abs(v)/(2*g_n);
  end Pipe;

  model Turbine "A Pelton turbine, whose needles set the flow"
    extends Passage;
    parameter Real efficiency = 0.85;
    input SI.VolumeFlowRate setting;
    input Real wet "Of the tank upstream";
    Power power = efficiency*rho*g_n*q*(inlet.head - outlet.head)/1e6;
  equation
    q = max(setting, 0)*wet;
  end Turbine;

  model Town "A municipal tank, filled from the main or a well"
    extends Storage(depth = 3, start = 1.5);
    parameter SI.VolumeFlowRate demand "Mean consumption";
    parameter SI.Height lift = 80 "Of the well's pump";
    parameter Real efficiency = 0.7 "Of the well's pump";
    Port branch;
    input SI.VolumeFlowRate valve "Setting of the needle valve";
    input SI.VolumeFlowRate well "Setting of the pump";
    input Real pattern "Consumption over its mean";
    input Real mainWet "Of the inline tank upstream";
    SI.VolumeFlowRate pumped = max(well, 0);
    Power power = rho*g_n*pumped*lift/efficiency/1e6;
  equation
    branch.q = max(valve, 0)*mainWet;
    inflow = branch.q + pumped;
    outflow = demand*pattern*wet;
  end Town;

  parameter SI.Area inlineArea[4] = fill(1000, 4) "Areas of S1 to S4";
  parameter SI.Area townArea[12] = fill(350, 12) "Areas of the municipal tanks";
  parameter SI.VolumeFlowRate demand[12] = fill(0.0375, 12) "Mean consumption of each town";
  parameter SI.Height empty = 0.1 "A tank below this level counts as empty";

  input SI.VolumeFlowRate intake(start = 0) "From the reservoir into S1";
  input SI.VolumeFlowRate needle[3](each start = 0) "Settings of T1 to T3";
  input SI.VolumeFlowRate valve[12](each start = 0) "Settings of the towns' valves on the main";
  input SI.VolumeFlowRate well[12](each start = 0) "Settings of the towns' wells";
  input Real pattern(start = 1) "Consumption over its mean";

  Intake reservoir(q = intake);
  InlineTank tank[4](area = inlineArea, elevation = {1600, 1300, 1000, 750});
  Turbine turbine[3](setting = needle, wet = tank[1:3].wet);
  Pipe pipe[8](length = {5, 5, 5, 6, 6, 13, 10, 30}*1000);
  Town town[12](
    area = townArea, demand = demand, valve = valve, well = well, each pattern = pattern,
    mainWet = cat(1, fill(tank[1].wet, 2), {tank[2].wet}, fill(tank[4].wet, 9)));

  output SI.Height level[16] = cat(1, tank.level, town.level) "L1 to L16";
  output Boolean serving(start = true, fixed = true) "No tank has been empty so far";
  output Energy energy(start = 0, fixed = true) "From the turbines, less that for the wells";
  output SI.Volume supplied(start = 0, fixed = true) "By the intake and the wells";
  output SI.Volume consumed(start = 0, fixed = true) "By the towns";
  output SI.Volume spilled(start = 0, fixed = true) "Over all overflows";
equation
  connect(reservoir.outlet, tank[1].inlet);
  connect(tank[1].outlet, pipe[1].inlet);
  connect(pipe[1].outlet, town[1].branch);
  connect(pipe[1].outlet, pipe[2].inlet);
  connect(pipe[2].outlet, town[2].branch);
  connect(pipe[2].outlet, pipe[3].inlet);
  connect(pipe[3].outlet, turbine[1].inlet);

  connect(tank[2].outlet, pipe[4].inlet);
  connect(pipe[4].outlet, town[3].branch);
  connect(pipe[4].outlet, pipe[5].inlet);
  connect(pipe[5].outlet, turbine[2].inlet);

  connect(tank[3].outlet, pipe[6].inlet);
  connect(pipe[6].outlet, turbine[3].inlet);

  connect(tank[4].outlet, pipe[7].inlet);
  connect(pipe[7].outlet, town[4].branch);
  connect(pipe[7].outlet, pipe[8].inlet);
  for i in 5:12 loop
    connect(pipe[8].outlet, town[i].branch);
  end for;

  for i in 1:3 loop
    connect(turbine[i].outlet, tank[i + 1].inlet);
  end for;

  der(energy) = (sum(turbine.power) - sum(town.power))/3600;
  der(supplied) = intake + sum(town.pumped);
  der(consumed) = sum(town.outflow);
  der(spilled) = sum(tank.spill) + sum(town.spill);
  when min(level) < empty then
    serving = false;
  end when;
  annotation(experiment(StopTime = 86400, Interval = 600));
end WaterSupply;
