model QuadTank "The quadruple-tank process of Johansson (2000), by default at its minimum-phase point"
  // Pump 1 feeds tanks 1 and 4, and pump 2 feeds tanks 2 and 3. Tank 3 drains into 1, and 4 into 2.

  type Level = Real(unit = "cm");
  type Area = Real(unit = "cm2", min = 0);
  type Flow = Real(unit = "cm3/s");
  type Voltage = Real(unit = "V");
  type Gain = Real(unit = "cm3/(V.s)", min = 0);
  type Share = Real(unit = "1", min = 0, max = 1);
  type Time = Real(unit = "s", min = 0);

  model Tank "An open tank that drains through a hole in its floor, and spills when it is full"
    constant Real g(unit = "cm/s2") = 981;
    constant Level height = 20;
    parameter Area A "Cross-section";
    parameter Area a "Outlet";
    parameter Area leak "A second hole, whose flow is lost";
    parameter Level h_start(min = 0, max = height) "Level at the start";
    input Flow inflow;
    output Flow outflow "Flow through the outlet";
    output Level h "Level";
  protected
    Level level(start = h_start, fixed = true) "Level before it is limited to the tank";
    Real speed(unit = "cm/s") "Speed of the water in the holes";
    Flow surplus;
  equation
    h = min(max(level, 0), height);
    speed = sqrt(2*g*h);
    outflow = a*speed;
    surplus = inflow - outflow - leak*speed;
    A*der(level) = noEvent(if level >= height then min(surplus, 0) else surplus);
  end Tank;

  model Pump "A pump whose flow follows its voltage, and never runs backwards"
    parameter Gain k "Flow per volt";
    parameter Time lag "Time constant; 0 for none";
    input Voltage v;
    output Flow q;
  protected
    Voltage lagged;
  initial equation
    lagged = v;
  equation
    if lag > 0 then
      der(lagged) = (v - lagged)/lag;
      q = k*max(lagged, 0);
    else
      der(lagged) = 0;
      q = k*max(v, 0);
    end if;
  end Pump;

  parameter Share gamma1 = 0.70 "Share of pump 1's flow that goes to tank 1";
  parameter Share gamma2 = 0.60 "Share of pump 2's flow that goes to tank 2";
  parameter Gain k1 = 3.33 "Flow of pump 1 per volt";
  parameter Gain k2 = 3.35 "Flow of pump 2 per volt";
  parameter Time pump_lag = 0 "Time constant of both pumps; 0 for none";
  parameter Area A1 = 28 "Cross-section of tank 1";
  parameter Area A2 = 32 "Cross-section of tank 2";
  parameter Area A3 = 28 "Cross-section of tank 3";
  parameter Area A4 = 32 "Cross-section of tank 4";
  parameter Area a1 = 0.071 "Outlet of tank 1";
  parameter Area a2 = 0.057 "Outlet of tank 2";
  parameter Area a3 = 0.071 "Outlet of tank 3";
  parameter Area a4 = 0.057 "Outlet of tank 4";
  parameter Area leak1 = 0 "Leak in the floor of tank 1";
  parameter Area leak2 = 0 "Leak in the floor of tank 2";
  parameter Area leak3 = 0 "Leak in the floor of tank 3";
  parameter Area leak4 = 0 "Leak in the floor of tank 4";
  parameter Level h1_start = 12.4 "Level of tank 1 at the start";
  parameter Level h2_start = 12.7 "Level of tank 2 at the start";
  parameter Level h3_start = 1.8 "Level of tank 3 at the start";
  parameter Level h4_start = 1.4 "Level of tank 4 at the start";

  input Voltage v1(start = 3) "Voltage of pump 1";
  input Voltage v2(start = 3) "Voltage of pump 2";
  output Level h1 = tank1.h "Level of tank 1";
  output Level h2 = tank2.h "Level of tank 2";
  output Level h3 = tank3.h "Level of tank 3";
  output Level h4 = tank4.h "Level of tank 4";

  Pump pump1(k = k1, lag = pump_lag, v = v1);
  Pump pump2(k = k2, lag = pump_lag, v = v2);
  Tank tank1(A = A1, a = a1, leak = leak1, h_start = h1_start);
  Tank tank2(A = A2, a = a2, leak = leak2, h_start = h2_start);
  Tank tank3(A = A3, a = a3, leak = leak3, h_start = h3_start);
  Tank tank4(A = A4, a = a4, leak = leak4, h_start = h4_start);
equation
  tank1.inflow = gamma1*pump1.q + tank3.outflow;
  tank2.inflow = gamma2*pump2.q + tank4.outflow;
  tank3.inflow = (1 - gamma2)*pump2.q;
  tank4.inflow = (1 - gamma1)*pump1.q;
  annotation(experiment(StopTime = 3600, Interval = 1, Tolerance = 1e-6));
end QuadTank;
