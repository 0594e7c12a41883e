/** How many rounds a slow property test runs: all of them under CI, and otherwise the first tenth. */
export const rounds = (all: number) => (process.env.CI ? all : Math.ceil(all / 10));

/** The cases of a matrix: all of them under CI, and otherwise the first of every `step`. */
export const sampled = <Case>(all: Case[], step: number) =>
  all.filter((_, i) => process.env.CI || i % step === 0);
