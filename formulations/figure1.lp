\ The compact model of Max-APD, written by apd-opt.
\ Maximise APD.
\ Demand: at most 3 taxa
\ t_v: node v surely lies above a chosen taxon. u_v: the rest of the probability of that.
\ h_i: the probability that the i-th set of reticulation edges leads to a chosen taxon.
\ x_a = "a"
\ x_b = "b"
\ x_c = "c"
\ x_d = "d"
\ x_e = "e"
Maximize
 apd: x_a + 3 x_b + 7.4 x_c + x_d + 2 x_e + 7 t_7 + 3 t_2 + u_9 + 5 u_7 + 4.5 u_6 + 2 u_5 + 2 u_1
Subject To
 limit_0: x_a + x_b + x_c + x_d + x_e <= 3
 sure_7: t_7 - x_b - x_a <= 0
 sure_2: t_2 - x_e - x_d <= 0
 sure_0: t_0 - x_c - t_7 - t_2 <= 0
 flow_9: u_9 - 0.4 x_c <= 0
 once_9: x_b + u_9 <= 1
 flow_7: u_7 - u_9 <= 0
 once_7: t_7 + u_7 <= 1
 flow_6: u_6 - 0.6 x_c <= 0
 flow_5: u_5 - u_7 - 0.3 u_6 <= 0
 once_5: t_7 + u_5 <= 1
 flow_1: u_1 - 0.7 u_6 <= 0
 once_1: t_2 + u_1 <= 1
 gate_0: h_0 - 0.4 x_c <= 0
 gate_1: h_1 - 0.6 x_c <= 0
 gate_2: h_2 - x_c <= 0
 gate_3: h_3 - 0.3 h_2 - 0.7 h_0 <= 0
 gate_4: h_4 - 0.7 h_1 <= 0
 exact_9: u_9 - h_0 <= 0
 exact_7: u_7 - h_0 <= 0
 exact_6: u_6 - h_1 <= 0
 exact_5: u_5 - h_3 <= 0
 exact_1: u_1 - h_4 <= 0
Bounds
 0 <= t_7 <= 1
 0 <= t_2 <= 1
 0 <= t_0 <= 1
 0 <= u_9 <= 1
 0 <= u_7 <= 1
 0 <= u_6 <= 1
 0 <= u_5 <= 1
 0 <= u_1 <= 1
 0 <= h_0 <= 1
 0 <= h_1 <= 1
 0 <= h_2 <= 1
 0 <= h_3 <= 1
 0 <= h_4 <= 1
Binaries
 x_a x_b x_c x_d x_e
End
