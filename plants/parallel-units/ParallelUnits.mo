model ParallelUnits "Two spray reactors that share a flow of hot flue gas, which their slurry cools"
  type Temperature = Real(unit = "degC");
  type Flow = Real(unit = "m3/h");

  parameter Temperature T_in = 137 "Temperature of the flue gas";
  parameter Real cooling(unit = "K.h/m3") = 6 "Drop in temperature per flow of slurry, at nominal load";
  parameter Real tau(unit = "s") = 300 "Time constant of a reactor's outlet temperature";
  parameter Real tau_load(unit = "s") = 1800 "Time constant with which the boilers follow the demand";
  parameter Temperature T_start = 77 "Outlet temperatures at the start";

  input Real demand(unit = "1", start = 1) "Load that is asked of the boilers, over the nominal one";
  input Flow slurry1(start = 10) "Slurry sprayed into reactor 1";
  input Flow slurry2(start = 10) "Slurry sprayed into reactor 2";
  output Real load(unit = "1", start = 1, fixed = true) "Flow of gas, over the nominal one";
  output Temperature T1(start = T_start, fixed = true) "Outlet temperature of reactor 1";
  output Temperature T2(start = T_start, fixed = true) "Outlet temperature of reactor 2";
equation
  tau_load*der(load) = demand - load;
  tau*der(T1) = load*(T_in - T1) - cooling*slurry1;
  tau*der(T2) = load*(T_in - T2) - cooling*slurry2;
  annotation(experiment(StopTime = 86400, Interval = 60));
end ParallelUnits;
