version: "@VERSION@"
description: "Finds and labels heartbeats and rhythms in one or two leads of ECG. Not a medical device."
license: "MIT"
dependencies:
  idf: ">=5.0"
