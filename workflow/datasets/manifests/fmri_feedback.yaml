# Simulated fMRI signals of brain regions with feedback.
credit: Sanchez-Romero et al., Network Neuroscience 2019
licence: CC0 (this copy)
role: development
group: fmri
origin: simulated
notes: The first 10 of 60 sessions.
address: https://raw.githubusercontent.com/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4/simulated/feedbacks
_target_: fmri.with_feedback
time: row
units: session
truth:
  by: source
  complete: true
  basis: The simulator's graph.
tables:
  fmri_feedback_4:
    files:
      ground.truth/Network4_amp/Network4_amp.ground.truth.graph.txt: c108e5ad9f7b16adf9f08a4888ffad5b1c0b4ca0f560df588333a06de0b64d24
      data/Network4_amp/sim-01.Network4_amp.continuous.txt: 53592ffeecbceb89d829f39d344f13cd88fdf42853b7efb052b18e52002df863
      data/Network4_amp/sim-02.Network4_amp.continuous.txt: 87bfefaec8afa4a1e91cea46e1ac606daaad2bf697dc335a454ee2304705306e
      data/Network4_amp/sim-03.Network4_amp.continuous.txt: 991fb8a793e9c8e153574a1b96766a276c6a3eb52b13501e4fb31e5f9c70140e
      data/Network4_amp/sim-04.Network4_amp.continuous.txt: 981dd8797486b635afb229ce5803f9ee64f31b049b88a102c78c97f15c725478
      data/Network4_amp/sim-05.Network4_amp.continuous.txt: 7c98553bdc6fbeabc62ff8f3565b22764f3cbaa43e395e2192036cf2ed4a4083
      data/Network4_amp/sim-06.Network4_amp.continuous.txt: 574ed40eaf53d3220cde5adbe61801d33f0bb3904b766c7f4c1897af1fcfc000
      data/Network4_amp/sim-07.Network4_amp.continuous.txt: 392169f1b5661c2dd4808127bba264f402e75be42e7b691f48bdb43543b80c19
      data/Network4_amp/sim-08.Network4_amp.continuous.txt: 7523d70a173a0012d75ef1b08efbe3bff6d57dff541f269ad5977333f36e5435
      data/Network4_amp/sim-09.Network4_amp.continuous.txt: 166772784c2c1171aa5a4e3c199ec100165465cbd34f57d3ab5f206708f2d2bc
      data/Network4_amp/sim-10.Network4_amp.continuous.txt: c1efc3d040463e4046f85cbb2a571910e043533c9ef369e3b7763644b890309b
  fmri_feedback_9:
    files:
      ground.truth/Network9_cont_amp/Network9_cont_amp.ground.truth.graph.txt: e139356e9c706ea8ce5a3034207c1b5e9a5be965788b894d7059c74bb694122c
      data/Network9_cont_amp/sim-01.Network9_cont_amp.continuous.txt: bc1fd2a132682182288bd39286b30d13f2695a8ad40437861854b442e08c00ad
      data/Network9_cont_amp/sim-02.Network9_cont_amp.continuous.txt: c2aaf939b5f886aa9652f206305bb7f7bee0ca6def7c62b8ac98b00a068a6fd5
      data/Network9_cont_amp/sim-03.Network9_cont_amp.continuous.txt: c5a06477a175b1c97ed974e40b8290afe6a3c98b2d873343a4508260342c2d16
      data/Network9_cont_amp/sim-04.Network9_cont_amp.continuous.txt: 28307c99564423806ff85cb12a76b4288600002167046bd5e54d86f1031a1547
      data/Network9_cont_amp/sim-05.Network9_cont_amp.continuous.txt: c4bfc8a8ea2181a9d5ece52ff1dadd34c75fc67c00d9ad162aeab7b8e79bfcce
      data/Network9_cont_amp/sim-06.Network9_cont_amp.continuous.txt: fd2d4288838c0c9c40571ae2d5d1c96137e2560ce3f5a289d06bcfd82b92dc58
      data/Network9_cont_amp/sim-07.Network9_cont_amp.continuous.txt: 349a1e318d9377ab8f437222a17b8fba1a2029bdce1253447ddfbe2640d3b6c6
      data/Network9_cont_amp/sim-08.Network9_cont_amp.continuous.txt: 5c844d66ba79a8091aaee07bbc4db2310ea2d1b4403576a735fedaf1af12f189
      data/Network9_cont_amp/sim-09.Network9_cont_amp.continuous.txt: aa62f6fd757954c775c2ea8fb9ec4e69d0457255b0e1e7fd59cb6b8012b31769
      data/Network9_cont_amp/sim-10.Network9_cont_amp.continuous.txt: 6b7502c23245b58b3c24b2e32b769343c1682c2264f282ba6970b8c5c0efd6ba
