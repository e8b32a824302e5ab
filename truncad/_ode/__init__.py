"""`solve_ivp` and `ODE`: the adaptive Taylor method on a recorded right-hand side."""
