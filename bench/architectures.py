"""AADL models of any size."""

LIBRARY = """package Scale
public
  with EMV2;
  annex EMV2 {**
    error behavior Unit
      events
        Upset: error event;
        Escalate: error event;
        Reset: recover event;
        Restore: repair event;
      states
        Operational: initial state;
        Transient: state;
        Failed: state;
      transitions
        Operational -[Upset]-> Transient;
        Transient -[Reset]-> Operational;
        Transient -[Escalate]-> Failed;
        Failed -[Restore]-> Operational;
    end behavior;
  **};
"""


def rate(value: float, target: str) -> str:
    return f"        EMV2::OccurrenceDistribution => [OccurrenceRate => {value:.6e}; Distribution => Poisson;] applies to {target};\n"


UNIT_RATES = rate(1e-4, "Upset") + rate(10, "Reset") + rate(0.5, "Escalate") + rate(0.1, "Restore")


def assembly(name: str, parts: str, failed: str, connections: str = "", properties: str = "") -> str:
    return f"""  system {name}
  end {name};
  system implementation {name}.i
    subcomponents
{parts}{connections}    annex EMV2 {{**
      use behavior ErrorLibrary::FailAndRecover;
      composite error behavior
        states
          [{failed}]-> Failed;
          [others]-> Operational;
      end composite;
{properties}    **}};
  end {name}.i;
"""


def fleet(n: int) -> str:
    """n triplex groups, each of three lanes and their supply: 4n components and 28^n states."""
    text = LIBRARY + f"""  device Supply
    features
      power: out feature;
    annex EMV2 {{**
      use types ErrorLibrary;
      use behavior ErrorLibrary::FailAndRecover;
      error propagations
        power: out propagation {{ServiceOmission}};
      end propagations;
      component error behavior
        propagations
          Failed -[]-> power {{ServiceOmission}};
      end component;
      properties
{rate(1e-9, "Failure")}{rate(0.5, "Recovery")}    **}};
  end Supply;
  system Lane
    features
      power: in feature;
    annex EMV2 {{**
      use types ErrorLibrary;
      use behavior Scale::Unit;
      error propagations
        power: in propagation {{ServiceOmission}};
      end propagations;
      component error behavior
        transitions
          Operational -[power {{ServiceOmission}}]-> Failed;
          Transient -[power {{ServiceOmission}}]-> Failed;
      end component;
      properties
{UNIT_RATES}    **}};
  end Lane;
"""
    parts = "      psu: device Supply;\n" + "".join(f"      {x}: system Lane;\n" for x in "abc")
    wires = "    connections\n" + "".join(f"      p{x}: feature psu.power -> {x}.power;\n" for x in "abc")
    text += assembly("Triplex", parts, "2 ormore (a.Failed, b.Failed, c.Failed)", wires)
    groups = range(1, n + 1)
    rates = "".join(rate(1e-4 * (1 + (3 * g + k) / 1000), f"^g{g}.{x}@Upset") for g in groups for k, x in enumerate("abc"))
    text += assembly("Fleet", "".join(f"      g{g}: system Triplex.i;\n" for g in groups),
                     " or ".join(f"g{g}.Failed" for g in groups), properties="      properties\n" + rates)
    return text + "end Scale;\n"


def voters(n: int) -> str:
    """n identical units of three states. The system fails when three have failed."""
    units = range(1, n + 1)
    text = LIBRARY + f"""  system Member
    annex EMV2 {{**
      use behavior Scale::Unit;
      properties
{UNIT_RATES}    **}};
  end Member;
"""
    text += assembly("Voters", "".join(f"      u{i}: system Member;\n" for i in units),
                     "3 ormore (" + ", ".join(f"u{i}.Failed" for i in units) + ")")
    return text + "end Scale;\n"
