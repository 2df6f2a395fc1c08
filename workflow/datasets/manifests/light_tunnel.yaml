# The light tunnel of the Causal Chambers, from lt_interventions_standard_v1.
credit: >-
  Gamella, Peters and Bühlmann, Nature Machine Intelligence, 2025; a third party's copy, not checked
  against the authors' archive
licence: CC BY 4.0
role: development
origin: measured
address: https://raw.githubusercontent.com/lkania/Causal-Regularization/4bcfdaec3246dbed90f19b22012a5f274b09d3b7/experiments/chamber/data
folder: light_tunnel
truth:
  by: source
  complete: true
tables:
  light_tunnel/uniform_reference.csv:
    files:
      uniform_reference.csv: dabfabf99e7919941a761335c813063b243f35e0302eb53cfdf69d7c9368719f
    truth:
      basis: >-
        The authors' graph, from their causalchamber package. The polarisers' positions are signed
        and left out, which makes them hidden causes.
      edges:
        red: [current, ir_1, ir_2, ir_3, vis_1, vis_2, vis_3]
        green: [current, ir_1, ir_2, ir_3, vis_1, vis_2, vis_3]
        blue: [current, ir_1, ir_2, ir_3, vis_1, vis_2, vis_3]
        l_11: [ir_1, vis_1]
        l_12: [ir_1, vis_1]
        l_21: [ir_2, vis_2]
        l_22: [ir_2, vis_2]
        l_31: [ir_3, vis_3]
        l_32: [ir_3, vis_3]
        angle_1: []
        angle_2: []
  light_tunnel/conditions:
    group: null
    in_means: false
    files:
      uniform_reference.csv: dabfabf99e7919941a761335c813063b243f35e0302eb53cfdf69d7c9368719f
      uniform_red_mid.csv: 8d392b02fd9366a6710a441fe75b15eed670d2c3d3ba32f00d693064eff962a7
      uniform_red_strong.csv: 622cf3a6f45ea7e766702b3c1c71f0bc61b49d20c399cfe8b7a04701e7d9758e
      uniform_green_mid.csv: f9b06d128f6750be65f6f4f3f89989c158b38737dff20e32a6b47d38a0ba4c1e
      uniform_green_strong.csv: e7eeeb4bc3f0535e5dcab2844a00ae29cf43ac19f2efb736dce9e314a990a2eb
      uniform_blue_mid.csv: 7ba45fa8234a2e7ac4598d9328be4f2ff42648402aba94f4d9edc1e5ae243532
      uniform_blue_strong.csv: c450b6a2b929c1cfaabed8738e22110e8752cccba41628e62f146456eb22ed5e
    _target_: light_tunnel.with_conditions
    truth:
      basis: The authors' graph, from their causalchamber package.
      edges:
        red: [current, ir_1, ir_2, ir_3, vis_1, vis_2, vis_3]
        green: [current, ir_1, ir_2, ir_3, vis_1, vis_2, vis_3]
        blue: [current, ir_1, ir_2, ir_3, vis_1, vis_2, vis_3]
        l_11: [ir_1, vis_1]
        l_12: [ir_1, vis_1]
        l_21: [ir_2, vis_2]
        l_22: [ir_2, vis_2]
        l_31: [ir_3, vis_3]
        l_32: [ir_3, vis_3]
        angle_1: []
        angle_2: []
        pol_1: [ir_3, vis_3, angle_1]
        pol_2: [ir_3, vis_3, angle_2]
