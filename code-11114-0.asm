[marking 0x26ff2d9c73f9 <JSFunction __copyProps (sfi = 0x2fba46cfd2c1)> for optimization to TURBOFAN, ConcurrencyMode::kConcurrent, reason: hot and stable]
[compiling method 0x26ff2d9c73f9 <JSFunction __copyProps (sfi = 0x2fba46cfd2c1)> (target TURBOFAN), mode: ConcurrencyMode::kConcurrent]
[completed compiling 0x26ff2d9c73f9 <JSFunction __copyProps (sfi = 0x2fba46cfd2c1)> (target TURBOFAN) - took 0.017, 11.324, 0.101 ms]
[completed optimizing 0x26ff2d9c73f9 <JSFunction __copyProps (sfi = 0x2fba46cfd2c1)> (target TURBOFAN)]
