//! What becomes of each field of a case.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Treatment {
    Used,
    /// It is no part of a DC optimal power flow.
    Irrelevant,
    /// MATPOWER leaves it out too, unless it is told otherwise.
    LeftOut(&'static str),
    /// MATPOWER would solve another problem with it.
    Refused(&'static str),
    Unknown,
}

pub fn treatment(field: &str) -> Treatment {
    match field {
        "baseMVA" | "bus" | "gen" | "branch" | "gencost" => Treatment::Used,
        "version" | "areas" | "bus_name" | "gen_name" | "branch_name" | "gentype" | "genfuel" => Treatment::Irrelevant,
        "f" | "success" | "et" | "iterations" => Treatment::Irrelevant,
        "dcline" | "dclinecost" => Treatment::LeftOut("the DC lines"),
        "if" => Treatment::LeftOut("the interface limits (`if`)"),
        "reserves" => Treatment::LeftOut("the reserves"),
        "softlims" => Treatment::LeftOut("the soft limits"),
        "A" | "l" | "u" => Treatment::Refused("the user's own rows"),
        "N" | "Cw" | "H" | "fparm" => Treatment::Refused("the user's own costs"),
        "z0" | "zl" | "zu" => Treatment::Refused("the user's own variables"),
        "userfcn" | "user_constraints" => Treatment::Refused("the user's own functions"),
        _ => Treatment::Unknown,
    }
}
