repo:
  namespace: pairinv
