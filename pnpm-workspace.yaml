packages:
  - packages/*
  - bench
  - docs
  - examples

# Lets a newer pnpm work here without switching itself to the pinned one.
pmOnFail: ignore

# These work without their install scripts; the benchmark builds simdjson when it first needs it.
ignoredBuiltDependencies:
  - esbuild
  - simdjson
