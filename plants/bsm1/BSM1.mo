model BSM1 "The IWA Benchmark Simulation Model no. 1: five activated-sludge tanks and a settler, at 15 degC"
  //                .------------------ Qint -------------------.
  //   influent -> mixer -> tank1 -> tank2 -> ... -> tank5 -> recycle -> settler -> effluent
  //                '------------------- Qr --- wastage <-------------------'
  //                                              '-> Qw
  // Time is in seconds. Flows and rates are per day, as in the benchmark.

  constant Real day(unit = "s/d") = 86400;

  type Concentration = Real(unit = "g/m3");
  type Alkalinity = Real(unit = "mol/m3");
  type Flow = Real(unit = "m3/d", min = 0);
  type Rate = Real(unit = "1/d", min = 0);
  type Volume = Real(unit = "m3", min = 0);
  type Mass = Real(unit = "kg");
  type Load = Real(unit = "kg/d");
  type Power = Real(unit = "kWh/d");
  type Share = Real(unit = "1");
  type Time = Real(unit = "s", min = 0);

  // The thirteen species of ASM1 stand in this order in every vector Z.
  //                         SI SS XI XS XBH XBA XP SO SNO SNH SND XND SALK
  constant Integer species = 13;
  constant Integer dissolved[:] = {1, 2, 8, 9, 10, 11, 13};
  constant Integer particulate[:] = {3, 4, 5, 6, 7, 12};

  connector Inlet
    input Flow Q;
    input Real Z[species];
  end Inlet;

  connector Outlet
    output Flow Q;
    output Real Z[species];
  end Outlet;

  record Kinetics "The parameters of the Activated Sludge Model no. 1"
    parameter Rate muH = 4.0 "Greatest growth rate of heterotrophs";
    parameter Concentration KS = 10 "Half saturation of heterotrophs, for substrate";
    parameter Concentration KOH = 0.2 "Half saturation of heterotrophs, for oxygen";
    parameter Concentration KNO = 0.5 "Half saturation of heterotrophs, for nitrate";
    parameter Rate bH = 0.3 "Decay rate of heterotrophs";
    parameter Rate muA = 0.5 "Greatest growth rate of autotrophs";
    parameter Concentration KNH = 1.0 "Half saturation of autotrophs, for ammonia";
    parameter Concentration KOA = 0.4 "Half saturation of autotrophs, for oxygen";
    parameter Rate bA = 0.05 "Decay rate of autotrophs";
    parameter Share eta_g = 0.8 "Anoxic over aerobic growth";
    parameter Real ka(unit = "m3/(g.d)") = 0.05 "Ammonification rate";
    parameter Rate kh = 3.0 "Greatest hydrolysis rate";
    parameter Share KX = 0.1 "Half saturation of hydrolysis";
    parameter Share eta_h = 0.8 "Anoxic over aerobic hydrolysis";
    parameter Share YH = 0.67 "Yield of heterotrophs";
    parameter Share YA = 0.24 "Yield of autotrophs";
    parameter Share fP = 0.08 "Share of decayed biomass that is inert";
    parameter Share iXB = 0.08 "Nitrogen in biomass";
    parameter Share iXP = 0.06 "Nitrogen in inert particles";
  end Kinetics;

  function monod
    input Real S;
    input Real K;
    output Real share;
  algorithm
    share := max(S, 0)/(K + max(S, 0));
  end monod;

  function solids "Total suspended solids"
    input Real Z[species];
    output Concentration TSS;
  algorithm
    TSS := 0.75*sum(Z[3:7]);
  end solids;

  partial model Water "Names the species, and the sums that a laboratory reports"
    outer parameter Kinetics asm;
    Real Z[species];
    Concentration SI = Z[1] "Soluble inert organics";
    Concentration SS = Z[2] "Readily biodegradable substrate";
    Concentration XI = Z[3] "Particulate inert organics";
    Concentration XS = Z[4] "Slowly biodegradable substrate";
    Concentration XBH = Z[5] "Heterotrophic biomass";
    Concentration XBA = Z[6] "Autotrophic biomass";
    Concentration XP = Z[7] "Products of decay";
    Concentration SO = Z[8] "Oxygen";
    Concentration SNO = Z[9] "Nitrate and nitrite nitrogen";
    Concentration SNH = Z[10] "Ammonia nitrogen";
    Concentration SND = Z[11] "Soluble organic nitrogen";
    Concentration XND = Z[12] "Particulate organic nitrogen";
    Alkalinity SALK = Z[13] "Alkalinity";
    Concentration TSS = solids(Z) "Total suspended solids";
  end Water;

  model Reactor "A fully mixed tank"
    extends Water(Z(start = Z_start, each fixed = true));
    parameter Volume V;
    parameter Real Z_start[species];
    parameter Concentration SO_sat = 8 "Oxygen at saturation";
    input Rate KLa "Oxygen transfer coefficient";
    Inlet inlet;
    Outlet outlet;
  protected
    Real aerobic = monod(SO, asm.KOH);
    Real anoxic = (1 - aerobic)*monod(SNO, asm.KNO);
    Real aerobic_growth = asm.muH*monod(SS, asm.KS)*aerobic*XBH;
    Real anoxic_growth = asm.muH*monod(SS, asm.KS)*asm.eta_g*anoxic*XBH;
    Real growth = aerobic_growth + anoxic_growth;
    Real nitrifier_growth = asm.muA*monod(SNH, asm.KNH)*monod(SO, asm.KOA)*XBA;
    Real decay = asm.bH*XBH + asm.bA*XBA;
    Real ammonification = asm.ka*SND*XBH;
    Real hydrolysis = asm.kh*(aerobic + asm.eta_h*anoxic)*XBH/max(asm.KX*XBH + XS, 1e-9) "Per unit of XS or XND";
    Real oxygen_uptake = (1 - asm.YH)/asm.YH*aerobic_growth + (4.57 - asm.YA)/asm.YA*nitrifier_growth;
    Real nitrate = nitrifier_growth/asm.YA - (1 - asm.YH)/(2.86*asm.YH)*anoxic_growth;
    Real ammonia = ammonification - asm.iXB*growth - (asm.iXB + 1/asm.YA)*nitrifier_growth;
    Real conversion[species] = {
      0,                                                  // SI
      hydrolysis*XS - growth/asm.YH,                      // SS
      0,                                                  // XI
      (1 - asm.fP)*decay - hydrolysis*XS,                 // XS
      growth - asm.bH*XBH,                                // XBH
      nitrifier_growth - asm.bA*XBA,                      // XBA
      asm.fP*decay,                                       // XP
      KLa*(SO_sat - SO) - oxygen_uptake,                  // SO
      nitrate,                                            // SNO
      ammonia,                                            // SNH
      hydrolysis*XND - ammonification,                    // SND
      (asm.iXB - asm.fP*asm.iXP)*decay - hydrolysis*XND,  // XND
      (ammonia - nitrate)/14};                            // SALK
  equation
    der(Z) = (inlet.Q/V*(inlet.Z - Z) + conversion)*(1/day);
    outlet.Q = inlet.Q;
    outlet.Z = Z;
  end Reactor;

  model Settler "Ten layers, counted from the top, with the settling velocity of Takacs and no reactions"
    constant Integer layers = 10;
    constant Integer feed = 5 "The layer that is fed";
    parameter Real A(unit = "m2", min = 0) = 1500 "Area";
    parameter Real height(unit = "m", min = 0) = 4;
    parameter Real v0(unit = "m/d") = 474 "Vesilind's settling velocity";
    parameter Real v_max(unit = "m/d") = 250 "Greatest settling velocity";
    parameter Real rh(unit = "m3/g") = 0.000576 "Hindered settling";
    parameter Real rp(unit = "m3/g") = 0.00286 "Flocculent settling";
    parameter Share fns = 0.00228 "Share of the feed's solids that cannot settle";
    parameter Concentration Xt = 3000 "Above the feed, a layer thicker than this hinders the one above it";
    parameter Concentration TSS_start[layers];
    parameter Real Z_start[species] "Gives the dissolved species at the start";
    input Flow Qu "Underflow";
    Inlet inlet;
    Outlet overflow;
    Outlet underflow;
    Concentration TSS[layers](start = TSS_start, each fixed = true) "Solids in each layer";
    Mass held = A*h*sum(TSS)/1000 "Solids in the settler";
  protected
    parameter Real h = height/layers;
    Real S[size(dissolved, 1), layers](start = {fill(Z_start[k], layers) for k in dissolved}, each fixed = true);
    Concentration fed = max(solids(inlet.Z), 1e-9);
    Real up = overflow.Q/(A*h) "Exchanges of a layer per day, above the feed";
    Real down = Qu/(A*h) "The same, below it";
    Real free[layers] "What each layer could pass down by gravity, in g/(m2.d)";
    Real sinking[layers - 1] "What it does pass down";

    function carried "How the flow of water changes a concentration c in each layer, per day"
      input Real c[layers];
      input Real c_feed;
      input Real up;
      input Real down;
      output Real change[layers];
    algorithm
      change[1:feed - 1] := up*(c[2:feed] - c[1:feed - 1]);
      change[feed] := (up + down)*(c_feed - c[feed]);
      change[feed + 1:layers] := down*(c[feed:layers - 1] - c[feed + 1:layers]);
    end carried;
  equation
    for j in 1:layers loop
      free[j] = TSS[j]*min(max(v0*(exp(-rh*(TSS[j] - fns*fed)) - exp(-rp*(TSS[j] - fns*fed))), 0), v_max);
    end for;
    for j in 1:layers - 1 loop
      sinking[j] = noEvent(if j < feed and TSS[j + 1] <= Xt then free[j] else min(free[j], free[j + 1]));
    end for;
    der(TSS) = (carried(TSS, fed, up, down) + (cat(1, {0}, sinking) - cat(1, sinking, {0}))*(1/h))*(1/day);
    for k in 1:size(dissolved, 1) loop
      der(S[k, :]) = carried(S[k, :], inlet.Z[dissolved[k]], up, down)*(1/day);
    end for;

    // The solids leave in the proportions that they have in the feed.
    overflow.Q = inlet.Q - Qu;
    overflow.Z[dissolved] = S[:, 1];
    overflow.Z[particulate] = TSS[1]/fed*inlet.Z[particulate];
    underflow.Q = Qu;
    underflow.Z[dissolved] = S[:, layers];
    underflow.Z[particulate] = TSS[layers]/fed*inlet.Z[particulate];
    assert(overflow.Q >= 0, "more sludge is wasted than water comes in");
  end Settler;

  model Mixer
    parameter Integer n;
    Inlet inlet[n];
    Outlet outlet;
  equation
    outlet.Q = sum(inlet.Q);
    outlet.Z = {sum(inlet[i].Q*inlet[i].Z[k] for i in 1:n) for k in 1:species}*(1/max(outlet.Q, 1e-9));
  end Mixer;

  model Splitter "Draws a given flow off a stream"
    input Flow Q;
    Inlet inlet;
    Outlet drawn(Q = Q, Z = inlet.Z);
    Outlet rest(Q = inlet.Q - Q, Z = inlet.Z);
  end Splitter;

  model Effluent "What the river gets"
    extends Water(Z = inlet.Z);
    Inlet inlet;
    Flow Q = inlet.Q;
    Concentration COD = SI + SS + XI + XS + XBH + XBA + XP "Chemical oxygen demand";
    Concentration BOD5 = 0.25*(SS + XS + (1 - asm.fP)*(XBH + XBA)) "Five-day biochemical oxygen demand";
    Concentration TKN = SNH + SND + XND + asm.iXB*(XBH + XBA) + asm.iXP*(XP + XI) "Kjeldahl nitrogen";
    Concentration Ntot = TKN + SNO "Total nitrogen";
    Load pollution = Q*(2*TSS + COD + 30*TKN + 10*SNO + 2*BOD5)/1000 "Weighted load";
  end Effluent;

  model Mean "The mean over time of u, and of the growth per day of a stock. It starts afresh at warmup"
    outer parameter Time warmup;
    input Real u;
    input Real stock = 0;
    output Real y;
    output Real days(unit = "d") = (time - since)/day "The time that the mean spans";
  protected
    Real total(start = 0, fixed = true, nominal = 100);
    discrete Real since(start = 0, fixed = true);
    discrete Real first_stock;
  initial equation
    first_stock = stock;
  equation
    der(total) = u*(1/day);
    y = noEvent(if days > 0 then (total + stock - first_stock)/days else u);
    when time >= warmup then
      reinit(total, 0);
      since = time;
      first_stock = stock;
    end when;
  end Mean;

  model Limit "A limit on the effluent"
    outer parameter Time warmup;
    parameter Concentration limit;
    input Concentration c;
    Boolean exceeded = c > limit;
    Share share = mean.y "Share of the time above the limit";
  protected
    Mean mean(u = if exceeded then 1 else 0);
  end Limit;

  inner parameter Kinetics asm;
  inner parameter Time warmup = 0 "When the indices and the violations start afresh";
  parameter Real Z_start[species] = {30, 0.889, 1149, 49.3, 2559, 149.8, 452.2, 0.491, 10.42, 1.733, 0.688, 3.53, 4.13}
    "All tanks at the start. By default, tank 5 at its open-loop steady state";
  parameter Concentration TSS_start[10] = {12.5, 18.1, 29.5, 69, 356, 356, 356, 356, 356, 6394}
    "The settler's layers at the start, from the top";
  parameter Concentration carbon = 400000 "COD of the external carbon source";

  // The inputs start at the benchmark's constant influent and open-loop settings.
  input Flow Qin(start = 18446) "Influent flow";
  input Concentration SIin(start = 30), SSin(start = 69.5), XIin(start = 51.2), XSin(start = 202.32),
    XBHin(start = 28.17), XBAin(start = 0), XPin(start = 0), SOin(start = 0), SNOin(start = 0),
    SNHin(start = 31.56), SNDin(start = 6.95), XNDin(start = 10.59);
  input Alkalinity SALKin(start = 7);
  input Rate KLa1(start = 0) "Oxygen transfer in tank 1";
  input Rate KLa2(start = 0) "Oxygen transfer in tank 2";
  input Rate KLa3(start = 240) "Oxygen transfer in tank 3";
  input Rate KLa4(start = 240) "Oxygen transfer in tank 4";
  input Rate KLa5(start = 84) "Oxygen transfer in tank 5";
  input Flow Qint(start = 55338) "Internal recycle";
  input Flow Qr(start = 18446) "Returned sludge";
  input Flow Qw(start = 385) "Wasted sludge";
  input Flow Qcarbon(start = 0) "External carbon, into tank 1";

  output Concentration SNO2 = tank2.SNO "Nitrate in tank 2";
  output Concentration SO5 = tank5.SO "Oxygen in tank 5";
  output Concentration SNO5 = tank5.SNO "Nitrate in tank 5";
  output Concentration SNH5 = tank5.SNH "Ammonia in tank 5";
  output Concentration SNHe = effluent.SNH "Ammonia in the effluent";
  output Concentration Ntote = effluent.Ntot "Total nitrogen in the effluent";
  output Concentration TSSe = effluent.TSS "Suspended solids in the effluent";
  output Load EQI = pollution.y "Effluent quality index";
  output Power AE = aeration.y "Aeration energy";
  output Power PE = pumping.y "Pumping energy";
  output Power ME = mixing.y "Mixing energy";
  output Load SP = sludge.y "Sludge production";
  output Load EC = dosing.y "External carbon, as COD";
  output Real OCI = AE + PE + 5*SP + 3*EC + ME "Overall cost index";
  output Real days(unit = "d") = pollution.days "The time over which the indices are means";

  Mixer mixer(n = 4);
  Reactor tank1(V = 1000, KLa = KLa1, Z_start = Z_start);
  Reactor tank2(V = 1000, KLa = KLa2, Z_start = Z_start);
  Reactor tank3(V = 1333, KLa = KLa3, Z_start = Z_start);
  Reactor tank4(V = 1333, KLa = KLa4, Z_start = Z_start);
  Reactor tank5(V = 1333, KLa = KLa5, Z_start = Z_start);
  Splitter recycle(Q = Qint);
  Settler settler(Qu = Qr + Qw, TSS_start = TSS_start, Z_start = Z_start);
  Splitter wastage(Q = Qw);
  Effluent effluent;

  Limit SNH_limit(c = effluent.SNH, limit = 4);
  Limit Ntot_limit(c = effluent.Ntot, limit = 18);
  Limit TSS_limit(c = effluent.TSS, limit = 30);
  Limit COD_limit(c = effluent.COD, limit = 100);
  Limit BOD5_limit(c = effluent.BOD5, limit = 10);
protected
  parameter Volume V[5] = {tank1.V, tank2.V, tank3.V, tank4.V, tank5.V};
  Rate KLa[5] = {KLa1, KLa2, KLa3, KLa4, KLa5};
  Mass held = V*{tank1.TSS, tank2.TSS, tank3.TSS, tank4.TSS, tank5.TSS}/1000 + settler.held;
  Mean pollution(u = effluent.pollution);
  Mean aeration(u = 8*(V*KLa)/1800);
  Mean pumping(u = 0.004*Qint + 0.008*Qr + 0.05*Qw);
  Mean mixing(u = 24*0.005*sum(noEvent(if KLa[i] < 20 then V[i] else 0) for i in 1:5));
  Mean sludge(u = Qw*settler.TSS[end]/1000, stock = held);
  Mean dosing(u = Qcarbon*carbon/1000);
equation
  mixer.inlet[1].Q = Qin;
  mixer.inlet[1].Z = {SIin, SSin, XIin, XSin, XBHin, XBAin, XPin, SOin, SNOin, SNHin, SNDin, XNDin, SALKin};
  mixer.inlet[2].Q = Qcarbon;
  mixer.inlet[2].Z = cat(1, {0, carbon}, zeros(species - 2));
  connect(mixer.outlet, tank1.inlet);
  connect(tank1.outlet, tank2.inlet);
  connect(tank2.outlet, tank3.inlet);
  connect(tank3.outlet, tank4.inlet);
  connect(tank4.outlet, tank5.inlet);
  connect(tank5.outlet, recycle.inlet);
  connect(recycle.drawn, mixer.inlet[3]);
  connect(recycle.rest, settler.inlet);
  connect(settler.overflow, effluent.inlet);
  connect(settler.underflow, wastage.inlet);
  connect(wastage.rest, mixer.inlet[4]);
  annotation(experiment(StopTime = 1209600, Interval = 900, Tolerance = 1e-5));
end BSM1;
