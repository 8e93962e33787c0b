model BarcelonaSewer "Two catchments and a retention tank of Barcelona's sewers, in steps of five minutes"
  // Catchment 1 drains into the retention tank 2, and that into catchment 3. A catchment is a virtual tank:
  // all the water in its sewers. The factors beta were fitted to data with this step, so the model keeps it.

  type Volume = Real(unit = "m3");
  type Flow = Real(unit = "m3/s");

  parameter Real T(unit = "s") = 300 "Step";
  parameter Real beta1(unit = "1/s") = 5.8e-4 "Outflow of catchment 1 per volume";
  parameter Real beta2 = 2e-2 "Outflow of the retention tank per root of volume, in m^1.5/s";
  parameter Real beta3(unit = "1/s") = 1e-3 "Outflow of catchment 3 per volume";
  parameter Volume x1_start = 167 "Water in catchment 1 at the start";
  parameter Volume x2_start = 0 "Water in the retention tank at the start";
  parameter Volume x3_start = 333 "Water in catchment 3 at the start";

  input Flow u1(start = 0) "Inflow to catchment 1 from the area of gauge P19";
  input Flow u2(start = 0) "Inflow to catchment 1 from the area of gauge P16";
  input Flow u3(start = 0) "Inflow to catchment 3 from the area of gauge P20";
  discrete output Volume x1(start = x1_start, fixed = true) "Water in catchment 1";
  discrete output Volume x2(start = x2_start, fixed = true) "Water in the retention tank";
  discrete output Volume x3(start = x3_start, fixed = true) "Water in catchment 3";
  output Flow q1 "Outflow of catchment 1";
  output Flow q2 "Outflow of the retention tank, at limnimeter L47";
  output Flow q3 "Outflow of catchment 3";
equation
  q1 = beta1*x1;
  q2 = beta2*sqrt(max(x2, 0));
  q3 = beta3*x3;
  when sample(T, T) then
    x1 = pre(x1) + T*(u1 + u2 - beta1*pre(x1));
    x2 = pre(x2) + T*(beta1*pre(x1) - beta2*sqrt(max(pre(x2), 0)));
    x3 = pre(x3) + T*(beta2*sqrt(max(pre(x2), 0)) + u3 - beta3*pre(x3));
  end when;
  annotation(experiment(StopTime = 28800, Interval = 300));
end BarcelonaSewer;
