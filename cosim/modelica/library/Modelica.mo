package Modelica "The names from the Modelica Standard Library that plant models use most"
  package Units
    package SI
      type Time = Real(final unit = "s");
      type Duration = Real(final unit = "s");
      type Period = Real(final unit = "s");
      type Frequency = Real(final unit = "Hz");
      type AngularFrequency = Real(final unit = "rad/s");
      type Angle = Real(final unit = "rad");
      type AngularVelocity = Real(final unit = "rad/s");
      type AngularAcceleration = Real(final unit = "rad/s2");
      type Length = Real(final unit = "m");
      type Position = Real(final unit = "m");
      type Distance = Real(final unit = "m", min = 0);
      type Breadth = Real(final unit = "m", min = 0);
      type Height = Real(final unit = "m", min = 0);
      type Thickness = Real(final unit = "m", min = 0);
      type Radius = Real(final unit = "m", min = 0);
      type Diameter = Real(final unit = "m", min = 0);
      type Area = Real(final unit = "m2");
      type Volume = Real(final unit = "m3");
      type Velocity = Real(final unit = "m/s");
      type Acceleration = Real(final unit = "m/s2");
      type Mass = Real(final unit = "kg", min = 0);
      type Density = Real(final unit = "kg/m3", min = 0);
      type SpecificVolume = Real(final unit = "m3/kg", min = 0);
      type Momentum = Real(final unit = "kg.m/s");
      type MomentOfInertia = Real(final unit = "kg.m2");
      type Inertia = Real(final unit = "kg.m2");
      type Force = Real(final unit = "N");
      type Torque = Real(final unit = "N.m");
      type TranslationalSpringConstant = Real(final unit = "N/m");
      type TranslationalDampingConstant = Real(final unit = "N.s/m");
      type RotationalSpringConstant = Real(final unit = "N.m/rad");
      type RotationalDampingConstant = Real(final unit = "N.m.s/rad");
      type Pressure = Real(final unit = "Pa");
      type AbsolutePressure = Real(final unit = "Pa", min = 0, nominal = 1e5);
      type PressureDifference = Real(final unit = "Pa");
      type BulkModulus = Real(final unit = "Pa");
      type Stress = Real(final unit = "Pa");
      type ModulusOfElasticity = Real(final unit = "Pa");
      type Compressibility = Real(final unit = "1/Pa");
      type IsothermalCompressibility = Real(final unit = "1/Pa");
      type DynamicViscosity = Real(final unit = "Pa.s", min = 0);
      type KinematicViscosity = Real(final unit = "m2/s", min = 0);
      type Work = Real(final unit = "J");
      type Energy = Real(final unit = "J");
      type Heat = Real(final unit = "J");
      type InternalEnergy = Real(final unit = "J");
      type Enthalpy = Real(final unit = "J");
      type Power = Real(final unit = "W");
      type HeatFlowRate = Real(final unit = "W");
      type EnthalpyFlowRate = Real(final unit = "W");
      type HeatFlux = Real(final unit = "W/m2");
      type Efficiency = Real(final unit = "1", min = 0);
      type MassFlowRate = Real(final unit = "kg/s");
      type VolumeFlowRate = Real(final unit = "m3/s");
      type MomentumFlux = Real(final unit = "N");
      type TemperatureDifference = Real(final unit = "K", final quantity = "TemperatureDifference");
      type ThermalConductivity = Real(final unit = "W/(m.K)");
      type CoefficientOfHeatTransfer = Real(final unit = "W/(m2.K)");
      type ThermalResistance = Real(final unit = "K/W");
      type ThermalConductance = Real(final unit = "W/K");
      type HeatCapacity = Real(final unit = "J/K");
      type SpecificHeatCapacity = Real(final unit = "J/(kg.K)");
      type SpecificEnergy = Real(final unit = "J/kg");
      type SpecificEnthalpy = Real(final unit = "J/kg");
      type SpecificInternalEnergy = Real(final unit = "J/kg");
      type Entropy = Real(final unit = "J/K");
      type SpecificEntropy = Real(final unit = "J/(kg.K)");
      type Current = Real(final unit = "A");
      type ElectricCurrent = Real(final unit = "A");
      type Voltage = Real(final unit = "V");
      type ElectricPotential = Real(final unit = "V");
      type ElectricCharge = Real(final unit = "C");
      type Charge = Real(final unit = "C");
      type Capacitance = Real(final unit = "F", min = 0);
      type Inductance = Real(final unit = "H");
      type Resistance = Real(final unit = "Ohm");
      type Reactance = Real(final unit = "Ohm");
      type Impedance = Real(final unit = "Ohm");
      type Conductance = Real(final unit = "S");
      type MagneticFlux = Real(final unit = "Wb");
      type ActivePower = Real(final unit = "W");
      type ApparentPower = Real(final unit = "V.A");
      type ReactivePower = Real(final unit = "var");
      type AmountOfSubstance = Real(final unit = "mol", min = 0);
      type MolarMass = Real(final unit = "kg/mol", min = 0);
      type MolarVolume = Real(final unit = "m3/mol", min = 0);
      type MolarFlowRate = Real(final unit = "mol/s");
      type MolarEnergy = Real(final unit = "J/mol");
      type MolarHeatCapacity = Real(final unit = "J/(mol.K)");
      type Concentration = Real(final unit = "mol/m3");
      type MassConcentration = Real(final unit = "kg/m3");
      type DiffusionCoefficient = Real(final unit = "m2/s");
      type ReynoldsNumber = Real(final unit = "1");
      type CoefficientOfFriction = Real(final unit = "1");
      type PerUnit = Real(final unit = "1");
      type DimensionlessRatio = Real(final unit = "1");
      type ThermodynamicTemperature = Real(final unit = "K", min = 0, start = 288.15, nominal = 300);
      type Temperature = ThermodynamicTemperature;
      type MassFraction = Real(final unit = "1", min = 0, max = 1);
      type MoleFraction = Real(final unit = "1", min = 0, max = 1);
      type PathLength = Real(final unit = "m");
      type Wavelength = Real(final unit = "m");
      type SolidAngle = Real(final unit = "sr");
      type Jerk = Real(final unit = "m/s3");
      type RelativeDensity = Real(final unit = "1");
      type LinearDensity = Real(final unit = "kg/m");
      type SurfaceDensity = Real(final unit = "kg/m2");
      type Impulse = Real(final unit = "N.s");
      type AngularMomentum = Real(final unit = "kg.m2/s");
      type Weight = Real(final unit = "N");
      type MomentOfForce = Real(final unit = "N.m");
      type NormalStress = Real(final unit = "Pa");
      type ShearStress = Real(final unit = "Pa");
      type ShearModulus = Real(final unit = "Pa");
      type Strain = Real(final unit = "1");
      type PoissonNumber = Real(final unit = "1");
      type SecondMomentOfArea = Real(final unit = "m4");
      type SurfaceTension = Real(final unit = "N/m");
      type PotentialEnergy = Real(final unit = "J");
      type KineticEnergy = Real(final unit = "J");
      type EnergyDensity = Real(final unit = "J/m3");
      type EnergyFlowRate = Real(final unit = "W");
      type MolarDensity = Real(final unit = "mol/m3");
      type Molality = Real(final unit = "mol/kg");
      type VolumeFraction = Real(final unit = "1");
      type PartialPressure = Real(final unit = "Pa");
      type ChemicalPotential = Real(final unit = "J/mol");
      type MolarEnthalpy = Real(final unit = "J/mol");
      type MolarInternalEnergy = Real(final unit = "J/mol");
      type MolarEntropy = Real(final unit = "J/(mol.K)");
      type SpecificHeatCapacityAtConstantPressure = Real(final unit = "J/(kg.K)");
      type SpecificHeatCapacityAtConstantVolume = Real(final unit = "J/(kg.K)");
      type RatioOfSpecificHeatCapacities = Real(final unit = "1");
      type IsentropicExponent = Real(final unit = "1");
      type TemperatureSlope = Real(final unit = "K/s");
      type LinearTemperatureCoefficient = Real(final unit = "1/K");
      type LinearExpansionCoefficient = Real(final unit = "1/K");
      type CubicExpansionCoefficient = Real(final unit = "1/K");
      type DensityOfHeatFlowRate = Real(final unit = "W/m2");
      type SurfaceCoefficientOfHeatTransfer = Real(final unit = "W/(m2.K)");
      type ThermalInsulance = Real(final unit = "m2.K/W");
      type ThermalDiffusivity = Real(final unit = "m2/s");
      type EntropyFlowRate = Real(final unit = "J/(K.s)");
      type Irradiance = Real(final unit = "W/m2");
      type RadiantEnergyFluenceRate = Real(final unit = "W/m2");
      type Emissivity = Real(final unit = "1");
      type VelocityOfSound = Real(final unit = "m/s");
      type NusseltNumber = Real(final unit = "1");
      type PrandtlNumber = Real(final unit = "1");
      type GrashofNumber = Real(final unit = "1");
      type RayleighNumber = Real(final unit = "1");
      type PecletNumber = Real(final unit = "1");
      type FroudeNumber = Real(final unit = "1");
      type MachNumber = Real(final unit = "1");
      type SchmidtNumber = Real(final unit = "1");
      type DampingCoefficient = Real(final unit = "1/s");
      type Damping = Real(final unit = "1/s");
      type PotentialDifference = Real(final unit = "V");
      type VoltageSlope = Real(final unit = "V/s");
      type CurrentSlope = Real(final unit = "A/s");
      type CurrentDensity = Real(final unit = "A/m2");
      type ElectricFieldStrength = Real(final unit = "V/m");
      type Resistivity = Real(final unit = "Ohm.m");
      type Conductivity = Real(final unit = "S/m");
      type Admittance = Real(final unit = "S");
      type Susceptance = Real(final unit = "S");
      type SelfInductance = Real(final unit = "H");
      type MutualInductance = Real(final unit = "H");
      type ElectricalTorqueConstant = Real(final unit = "N.m/A");
      type MagneticFluxDensity = Real(final unit = "T");
      type MagneticFieldStrength = Real(final unit = "A/m");
      type Permeability = Real(final unit = "H/m");
      type Permittivity = Real(final unit = "F/m");
      type PowerFactor = Real(final unit = "1");
    end SI;

    package NonSI
      type Temperature_degC = Real(final unit = "degC");
      type Temperature_degF = Real(final unit = "degF");
      type Angle_deg = Real(final unit = "deg");
      type AngularVelocity_rpm = Real(final unit = "rev/min");
      type Time_day = Real(final unit = "d");
      type Time_hour = Real(final unit = "h");
      type Time_minute = Real(final unit = "min");
      type Volume_litre = Real(final unit = "l");
      type Energy_kWh = Real(final unit = "kW.h");
      type Pressure_bar = Real(final unit = "bar");
      type Area_cm = Real(final unit = "cm2");
      type Velocity_kmh = Real(final unit = "km/h");
    end NonSI;

    package Conversions
      function to_degC input Real u; output Real y = u - 273.15; end to_degC;
      function from_degC input Real u; output Real y = u + 273.15; end from_degC;
      function to_deg input Real u; output Real y = u*180/Constants.pi; end to_deg;
      function from_deg input Real u; output Real y = u*Constants.pi/180; end from_deg;
      function to_rpm input Real u; output Real y = u*30/Constants.pi; end to_rpm;
      function from_rpm input Real u; output Real y = u*Constants.pi/30; end from_rpm;
      function to_bar input Real u; output Real y = u/1e5; end to_bar;
      function from_bar input Real u; output Real y = u*1e5; end from_bar;
      function to_degF input Real u; output Real y = u*1.8 - 459.67; end to_degF;
      function from_degF input Real u; output Real y = (u + 459.67)/1.8; end from_degF;
      function to_kmh input Real u; output Real y = u*3.6; end to_kmh;
      function from_kmh input Real u; output Real y = u/3.6; end from_kmh;
      function to_minute input Real u; output Real y = u/60; end to_minute;
      function from_minute input Real u; output Real y = u*60; end from_minute;
      function to_hour input Real u; output Real y = u/3600; end to_hour;
      function from_hour input Real u; output Real y = u*3600; end from_hour;
      function to_day input Real u; output Real y = u/86400; end to_day;
      function from_day input Real u; output Real y = u*86400; end from_day;
      function to_litre input Real u; output Real y = u*1000; end to_litre;
      function from_litre input Real u; output Real y = u/1000; end from_litre;
      function to_kWh input Real u; output Real y = u/3.6e6; end to_kWh;
      function from_kWh input Real u; output Real y = u*3.6e6; end from_kWh;
      function to_cm2 input Real u; output Real y = u*1e4; end to_cm2;
      function from_cm2 input Real u; output Real y = u/1e4; end from_cm2;
    end Conversions;
  end Units;

  package SIunits "The names before version 4"
    extends Units.SI;
    type Temp_K = ThermodynamicTemperature;
    type Temp_C = Units.NonSI.Temperature_degC;

    package Conversions
      extends Units.Conversions;
      package NonSIunits = Units.NonSI;
    end Conversions;
  end SIunits;

  package Constants
    constant Real e = exp(1.0);
    constant Real pi = 2*asin(1.0);
    constant Real D2R = pi/180 "Radians per degree";
    constant Real R2D = 180/pi "Degrees per radian";
    constant Real eps = 1e-15;
    constant Real small = 1e-60;
    constant Real inf = 1e60;
    constant Integer Integer_inf = 2147483647;
    constant Real c(unit = "m/s") = 299792458 "Speed of light";
    constant Real g_n(unit = "m/s2") = 9.80665 "Standard gravity";
    constant Real k(unit = "J/K") = 1.380649e-23 "Boltzmann's constant";
    constant Real N_A(unit = "1/mol") = 6.02214076e23 "Avogadro's constant";
    constant Real q(unit = "C") = 1.602176634e-19 "Elementary charge";
    constant Real R(unit = "J/(mol.K)") = k*N_A "Molar gas constant";
    constant Real F(unit = "C/mol") = q*N_A "Faraday's constant";
    constant Real sigma(unit = "W/(m2.K4)") = 5.670374419e-8 "Stefan-Boltzmann constant";
    constant Real T_zero(unit = "degC") = -273.15 "Absolute zero";
  end Constants;

  package Math
    function sin input Real u; output Real y; external "builtin"; end sin;
    function cos input Real u; output Real y; external "builtin"; end cos;
    function tan input Real u; output Real y; external "builtin"; end tan;
    function asin input Real u; output Real y; external "builtin"; end asin;
    function acos input Real u; output Real y; external "builtin"; end acos;
    function atan input Real u; output Real y; external "builtin"; end atan;
    function sinh input Real u; output Real y; external "builtin"; end sinh;
    function cosh input Real u; output Real y; external "builtin"; end cosh;
    function tanh input Real u; output Real y; external "builtin"; end tanh;
    function exp input Real u; output Real y; external "builtin"; end exp;
    function log input Real u; output Real y; external "builtin"; end log;
    function log10 input Real u; output Real y; external "builtin"; end log10;
    function atan2 input Real u1; input Real u2; output Real y; external "builtin"; end atan2;
    function asinh input Real u; output Real y = sign(u)*log(abs(u) + sqrt(u*u + 1)); end asinh;
    function acosh input Real u; output Real y = log(u + sqrt(u*u - 1)); end acosh;

    package Vectors
      function length input Real v[:]; output Real result = sqrt(v*v); end length;
    end Vectors;
  end Math;

  package Blocks
    package Interfaces
      connector RealInput = input Real;
      connector RealOutput = output Real;
      connector IntegerInput = input Integer;
      connector IntegerOutput = output Integer;
      connector BooleanInput = input Boolean;
      connector BooleanOutput = output Boolean;
      partial block SO RealOutput y; end SO;
      partial block SISO RealInput u; RealOutput y; end SISO;
      partial block SI2SO RealInput u1, u2; RealOutput y; end SI2SO;
    end Interfaces;

    package Types
      type Init = enumeration(NoInit, SteadyState, InitialState, InitialOutput);
    end Types;

    package Icons
      partial block Block end Block;
      partial block BooleanBlock end BooleanBlock;
      partial block DiscreteBlock end DiscreteBlock;
    end Icons;
  end Blocks;

  package Electrical
    package Analog
      package Interfaces
        connector Pin Units.SI.ElectricPotential v; flow Units.SI.Current i; end Pin;
        connector PositivePin = Pin;
        connector NegativePin = Pin;
      end Interfaces;
    end Analog;
  end Electrical;

  package Mechanics
    package Translational
      package Interfaces
        connector Flange Units.SI.Position s; flow Units.SI.Force f; end Flange;
        connector Flange_a = Flange;
        connector Flange_b = Flange;
      end Interfaces;
    end Translational;

    package Rotational
      package Interfaces
        connector Flange Units.SI.Angle phi; flow Units.SI.Torque tau; end Flange;
        connector Flange_a = Flange;
        connector Flange_b = Flange;
      end Interfaces;
    end Rotational;
  end Mechanics;

  package Thermal
    package HeatTransfer
      package Interfaces
        connector HeatPort_a Units.SI.Temperature T; flow Units.SI.HeatFlowRate Q_flow; end HeatPort_a;
        connector HeatPort_b = HeatPort_a;
      end Interfaces;
    end HeatTransfer;
  end Thermal;

  package Icons
    partial package Package end Package;
    partial package ExamplesPackage end ExamplesPackage;
    partial package InterfacesPackage end InterfacesPackage;
    partial package BasesPackage end BasesPackage;
    partial package SourcesPackage end SourcesPackage;
    partial package SensorsPackage end SensorsPackage;
    partial package UtilitiesPackage end UtilitiesPackage;
    partial package TypesPackage end TypesPackage;
    partial package FunctionsPackage end FunctionsPackage;
    partial package VariantsPackage end VariantsPackage;
    partial package Library end Library;
    partial package IconsPackage end IconsPackage;
    partial package InternalPackage end InternalPackage;
    partial package RecordsPackage end RecordsPackage;
    partial package MaterialPropertiesPackage end MaterialPropertiesPackage;
    partial class UnderConstruction end UnderConstruction;
    partial class RoundSensor end RoundSensor;
    partial model Example end Example;
    partial function Function end Function;
    partial record Record end Record;
    partial class Information end Information;
  end Icons;
end Modelica;
