// Each line names a function NAME_term() in this folder.
PAIRINV_ENERGY_TERM(far_energy)
PAIRINV_ENERGY_TERM(bonded)
PAIRINV_ENERGY_TERM(excluded_charges)
