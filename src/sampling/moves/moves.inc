// The moves that take their turns after each sweep. Each line names a function NAME_move() in this
// folder. They draw from one stream in this order, so a change to it changes every sample.
PAIRINV_MOVE(swap)
PAIRINV_MOVE(wave)
