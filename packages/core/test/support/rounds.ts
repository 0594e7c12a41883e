/** How many rounds a slow property test runs: all of them under CI, and otherwise the first fifth. */
export const rounds = (all: number) => (process.env.CI ? all : Math.ceil(all / 5));
