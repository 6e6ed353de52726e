"""What the criteria are called in print, and how a support is written."""

LABELS = {
    "parallel": "Parallel analysis, components",
    "parallel_pf": "Parallel analysis, principal factors",
    "map": "Minimum average partial",
    "map4": "Minimum average partial, 4th power",
    "ekc": "Empirical Kaiser criterion",
    "nest": "Next eigenvalue sufficiency test",
    "aic": "AIC",
    "caic": "CAIC (BIC)",
    "smt": "Sequential chi-square tests",
    "kaiser": "Eigenvalues above 1",
    "stepdown": "Step-down from parallel analysis",
    "hull": "Hull method",
    "cd": "Comparison data",
    "ega": "Exploratory graph analysis",
}
# For a list within a sentence, where a comma or a capital would mislead.
PHRASES = LABELS | {
    "parallel": "parallel analysis of components",
    "parallel_pf": "parallel analysis of principal factors",
    "map": "the minimum average partial",
    "map4": "the fourth-power minimum average partial",
    "ekc": "the empirical Kaiser criterion",
    "nest": "the next eigenvalue sufficiency test",
    "caic": "CAIC",
    "smt": "sequential chi-square tests",
    "kaiser": "the rule of eigenvalues above 1",
    "stepdown": "the step-down from parallel analysis",
    "hull": "the Hull method",
    "cd": "comparison data",
    "ega": "exploratory graph analysis",
}


def percent(support: float) -> str:
    """Never 0% or 100%: no fitted probability is that sure."""
    return "over 99%" if support > 0.99 else "under 1%" if support < 0.01 else f"{support:.0%}"
