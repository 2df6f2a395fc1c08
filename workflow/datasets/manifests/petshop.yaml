# The latencies of a pet shop's services on a test bed, in normal running and with injected delays.
credit: Hardt et al., CLeaR 2024
licence: CC BY 4.0
role: development
origin: measured
notes: A graph is learned from the rows of normal running. The others are the incidents of latency.
_target_: petshop.read
labels: [time]
where: {condition: noissue}
truth:
  by: source
  complete: true
  basis: The source's call graph, reversed, since a delay passes from the callee to its caller.
tables:
  petshop_issues_low:
    address: https://raw.githubusercontent.com/amazon-science/petshop-root-cause-analysis/1c5992dc46a02c988a027e2219036d59e8158a91/dataset/low_traffic
    files:
      graph.csv: 8b14487ad2d8c5c518e1012157ab0711ff14e712167310f4170b7118b6b9182b
      noissue/metrics.csv: 2b71704c2f02e4bf7fc3f5f792a8c5c0635bd5a2acfbaf2a6ab02a3de71aa469
      test/issue_0/metrics.csv: 50e38f529082569d41386a863e27491908773bad879975149baa0ade06137dfa
      test/issue_1/metrics.csv: 71021d394314a674184f9fec12fa12c6ade26160faf7b09766f1801defcdad8a
      test/issue_2/metrics.csv: d055aa00a7d01e2cb7d40267d95b737d407785ff22af4192207ff929b7add52b
      test/issue_3/metrics.csv: da2d13bf01a5015f1545a06835c6e46eedaa6e3a367ef2325e8f32392f67d306
      test/issue_4/metrics.csv: da3026fc5afee06844ac44786c9975263565a450d6260a4121ed71cd1a8a6e6e
      test/issue_5/metrics.csv: 9a1bebd09ae65cc492c117f6e50702a8d104d6685c6a0db9e3e51614bb53af88
      test/issue_6/metrics.csv: 7d437877dfc995dc1dc0618a96e80421ce9357a3002e015b3982f079220a6aae
      test/issue_7/metrics.csv: b82a04c2bc780e92ceec7502fd91bb9fced060d1024ab447ac1694eea5992a60
      test/issue_8/metrics.csv: 970a17cf5949f38827f89834815bc6b1da65d9b354df0993342dabc6cee83c9e
      test/issue_9/metrics.csv: b64b5b6362b93ad0386707cdb20332c70c747887151154acd3e4b4279355d8c5
      train/issue_0/metrics.csv: 2af4fbb7e4d5c7b11be1e4f50d26b60a6555c251ebc66d1d358d4e764aebdc9d
      train/issue_1/metrics.csv: 493a179c24632b385443ef1dd58236a3ddd4f6893edf2d1c9fc3cba6ab9c92df
      train/issue_2/metrics.csv: f5a3e088a3ebee987c4548a2fa83cfb09e10c137bf85b87d14f7738e295369e3
      train/issue_3/metrics.csv: a45931775aa9de30fcbeb2bcbce8adee1a358836756f6509de2128a10abb17c7
  petshop_issues_high:
    address: https://raw.githubusercontent.com/amazon-science/petshop-root-cause-analysis/1c5992dc46a02c988a027e2219036d59e8158a91/dataset/high_traffic
    files:
      graph.csv: 8d1f7c34ad22f50d4fe201149856e55509dc9e5e06215341410e71a83fc36cdc
      noissue/metrics.csv: 70396bba0040e45fbfc8d2edc2053ae08939c5fbaeb04259fa50aa57b35474fd
      test/issue_0/metrics.csv: 18e2e22fcb9f87996b89f4c80e8472c2b23abd25b6b2fef5949a0ab1cf5c866c
      test/issue_1/metrics.csv: f768078ffa1a2cfb0ca48f112b5f0746406327cade9febaa4131359ead5d915d
      test/issue_2/metrics.csv: b3d703029d12642ba98733fe97c14be3e7ce1df84a68fb03426d74becb3fc124
      test/issue_3/metrics.csv: ad5ff48e3e507b657a873878fd9ddb3ca3036d4129b26130430373a50291e6de
      test/issue_4/metrics.csv: 94b76515ee51e775cecfbc662ea3c798c76dd3dfd1722f8cb6a9a98ff6ccabc3
      test/issue_5/metrics.csv: 344523efd39bddce96e11e2d3e6b8bf5f161835a13f8204f5da9b06c64030ee3
      test/issue_6/metrics.csv: fcc8a79a8b767c18bd2ba8800fcb293b18eb303e74afde2848eeb331c766607a
      test/issue_7/metrics.csv: 1c073d3228d6b9920ca5e16b4348d066bf8a7d9fe90ba05219f89e01d7a3f926
      test/issue_8/metrics.csv: 8d1cb77606bfa3861eb8e30e91e720a05b724f646ab82940e2dd6f4e73b7d58a
      test/issue_9/metrics.csv: 5dbd3ea7c622e290b92ab64dc7dd608abd0eeaec79b782a9db6a24d6fb6d5a71
      train/issue_0/metrics.csv: b84ee86a66b63ec385007a594f30e4ca79894209562b062d216b6bd142ef09b1
      train/issue_1/metrics.csv: 84b58339906bd7646641928da374b0abde75797fc72dc0fe8900dcdfcc24abe6
      train/issue_2/metrics.csv: fb80ee95c996c389d810742e4010eeffd1a73fc3bf31f58c079eed8b9136b492
      train/issue_3/metrics.csv: c2d99ffe58f7751d3f0b93bf3d39d827d988cc18ea42cbc22044e5b2c97f5ac1
