model Sewer "The combined sewer of Cembellin et al. (2024): six areas, nine links, five tanks and a treatment plant"
  // area 1 -> link 1 -> tank 1 ---------------------------------------------+
  // area 2 -> link 2 -> tank 2 -+                                           |
  // area 3 ---------------------+-> link 3 -> tank 3 -----------------------+-> link 9 -> treatment plant
  // area 4 -> link 4 -> tank 4 -> link 7 -+                                 |
  // area 5 -> link 5 ---------------------+-> link 8 -> tank 5 -------------+
  // area 6 -> link 6 ---------------------+
  // Tank 1 spills into link 4. The other tanks and the treatment plant spill into the river.

  type Flow = Real(unit = "m3/d", nominal = 1e4);
  type Volume = Real(unit = "m3", nominal = 1e3);
  type Level = Real(unit = "m");
  type Share = Real(unit = "1");

  partial model Element "A part of the network, which holds what has entered and not yet left"
    constant Real day(unit = "s/d") = 86400;
    input Flow inflow;
    output Flow outflow;
    output Volume volume;
  end Element;

  model Link "An open channel, as a linear reservoir. It starts in balance"
    extends Element;
    parameter Real tau(unit = "d", min = 0) "Time constant";
    parameter Flow flow_start;
  initial equation
    volume = tau*flow_start;
  equation
    outflow = volume/tau;
    day*der(volume) = inflow - outflow;
  end Link;

  model Tank "A tank that drains through a gate, and spills when it is full. It starts in balance, wide open"
    extends Element;
    parameter Real area(unit = "m2", min = 0);
    parameter Real discharge(min = 0) "Outflow in m3/d through the open gate, at a level of 1 m";
    parameter Level height(min = 0);
    parameter Flow flow_start;
    input Share opening;
    output Level level;
    output Flow overflow;
    output Volume spilled(start = 0, fixed = true) "Overflow so far";
  initial equation
    volume = area*min((flow_start/discharge)^2, height);
  equation
    level = min(max(volume/area, 0), height);
    outflow = min(max(opening, 0), 1)*discharge*sqrt(level);
    overflow = noEvent(if volume >= area*height then max(inflow - outflow, 0) else 0);
    day*der(volume) = inflow - outflow - overflow;
    day*der(spilled) = overflow;
  end Tank;

  model Treatment "The inlet of the treatment plant, which spills what it cannot take"
    extends Element;
    parameter Flow capacity(min = 0);
    output Flow overflow;
    output Volume treated(start = 0, fixed = true) "Outflow so far";
    output Volume spilled(start = 0, fixed = true) "Overflow so far";
  equation
    volume = 0;
    outflow = min(inflow, capacity);
    overflow = inflow - outflow;
    day*der(treated) = outflow;
    day*der(spilled) = overflow;
  end Treatment;

  parameter Real area[5](each unit = "m2") = {1188, 252, 348, 852, 2988} "Floors of the tanks";
  parameter Real discharge[5] = {18900, 4000, 5500, 13600, 61200} "Discharge coefficients, in m^2.5/d";
  parameter Level height = 5 "Height of every tank";
  parameter Real tau[9](each unit = "d") = {0.0313, 0.0104, 0.0104, 0.0208, 0.0208, 0.073, 0.0208, 0.0104, 0.0104}
    "Time constants of the links";
  parameter Flow capacity = 60000 "The most that the treatment plant takes";
  parameter Flow dry[6] = {4600, 1000, 1300, 3300, 3300, 11500} "Runoff of each area before the start";

  input Flow runoff[6] "Sewage and rain from each area";
  input Share opening[5](each start = 1) "The gates, from 0 (shut) to 1";
  output Level level[5] = tank.level;
  output Flow outflow[5] = tank.outflow "Flow through each gate";
  output Flow q[9] = link.outflow "Flow out of each link";
  output Flow overflow = sum(tank[2:5].overflow) + treatment.overflow "Flow into the river";
  output Volume spilled = sum(tank[2:5].spilled) + treatment.spilled "Overflow into the river so far";
  output Volume stored = sum(tank.volume) + sum(link.volume) "Water in the network";

  Link link[9](
    tau = tau,
    flow_start = {dry[1], dry[2], dry[2] + dry[3], dry[4], dry[5], dry[6], dry[4], sum(dry[4:6]), sum(dry)});
  Tank tank[5](
    area = area,
    discharge = discharge,
    each height = height,
    flow_start = {dry[1], dry[2], dry[2] + dry[3], dry[4], sum(dry[4:6])},
    opening = opening);
  Treatment treatment(capacity = capacity);
equation
  link[1].inflow = runoff[1];
  link[2].inflow = runoff[2];
  link[3].inflow = runoff[3] + tank[2].outflow;
  link[4].inflow = runoff[4] + tank[1].overflow;
  link[5].inflow = runoff[5];
  link[6].inflow = runoff[6];
  link[7].inflow = tank[4].outflow;
  link[8].inflow = sum(link[5:7].outflow);
  link[9].inflow = tank[1].outflow + tank[3].outflow + tank[5].outflow;
  tank.inflow = {link[1].outflow, link[2].outflow, link[3].outflow, link[4].outflow, link[8].outflow};
  treatment.inflow = link[9].outflow;
  annotation(experiment(StopTime = 864000, Interval = 180, Tolerance = 1e-6));
end Sewer;
