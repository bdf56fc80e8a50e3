name: beatstream
build:
  cmake: .
  kconfig: Kconfig
samples:
  - samples
