"""Whether a result can be believed, in sentences."""
from .stored import Run

HEADLINES = {"trust": ("good", "Trust it"), "care": ("care", "Use it with care"),
             "distrust": ("bad", "Do not trust it"), "unfinished": ("bad", "Do not use it yet"),
             "unjudged": ("care", "No verdict"),
             "simulation": ("good", "A simulation of a given potential")}


def thermodynamic_facts(run: Run) -> list[str]:
    facts = []
    for state in run.states:
        values, place = state.summary, f" of {state.name}" if state.name else ""
        energy, length = values["energy_unit"], values["length_unit"]
        pressure = (("pressure_bar", "bar") if "target_pressure_bar" in values
                    else ("pressure", f"{energy} / {length}^{values['dimension']}"))
        for name, (key, unit) in (("pressure", pressure), ("S(0)", ("s0", "")),
                                  ("energy per particle", ("energy_per_particle", energy))):
            unit = "" if length == "reduced" or not unit else " " + unit
            if "target_" + key in values:
                facts.append(f"The {name}{place} is {values[key]:.4g} ± "
                             f"{values[key + '_error']:.2g}{unit} against a target of "
                             f"{values['target_' + key]:.4g}{unit}.")
    # Format 2 has only the first of these keys.
    cost = run.summary.get("pressure_cost_psi", run.summary.get("thermodynamics_cost_psi"))
    if cost is not None:
        facts.append(f"Meeting {'them' if len(facts) > 1 else 'it'} raised Ψ by {cost:.2g}.")
    return facts


def verdict(run: Run) -> tuple[str, list[str]]:
    """A key of HEADLINES, and the reasons."""
    summary = run.summary
    status = summary["status"]
    warnings = [f"Warning: {line}." for line in summary.get("warnings", "").splitlines()]
    unfinished = {"running": "The run is still going, or was killed.",
                  "stopped": "The run is stopped; the same command resumes it.",
                  "failed": f"The run failed: {summary.get('failure')}."}
    if status in unfinished:
        return "unfinished", [unfinished[status], *warnings]
    if "psi" not in summary:
        drifted = "warnings" not in summary and not summary.get("equilibrated", 1)  # up to format 5
        return "simulation", ["A chain drifted when sampling began."] if drifted else warnings
    facts = ["The potential holds for this density and temperature only." if len(run.states) == 1
             else f"The potential was fitted to {len(run.states)} states; kT is the lowest.",
             *thermodynamic_facts(run)]
    if "verdict" in summary:
        return summary["verdict"], summary["verdict_reasons"].splitlines() + facts
    return "unjudged", [
        "An earlier release wrote this result. Its band covers neither flaws of the data nor "
        "shapes outside its basis. Run the same `invert` command again for a verdict.",
        f"The statistics miss the target by l2_error = {summary['l2_error']:.3g}; noise alone "
        f"gives {summary['l2_error_noise_floor']:.3g}.", *facts]
