// Each line names a function NAME_form() in model/forms. The places are stored in checkpoints:
// append, never reorder.
PAIRINV_FORM(hard_core)
PAIRINV_FORM(gamma)
PAIRINV_FORM(exponential)
PAIRINV_FORM(yukawa)
PAIRINV_FORM(power_law)
PAIRINV_FORM(spline)
PAIRINV_FORM(lennard_jones)
PAIRINV_FORM(dzugutov)
PAIRINV_FORM(table)
PAIRINV_FORM(long_range)
PAIRINV_FORM(step)
PAIRINV_FORM(ramp)
