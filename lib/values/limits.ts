/** Bounds on what the library parses. Past them it refuses at once, so that short input cannot buy long work. */
export const limits = {
  /** Digits before the point of a decimal or an integer, written out. PostgreSQL's NUMERIC holds as many. */
  integerDigits: 131_072,
  /** Digits after the point of a decimal. PostgreSQL's NUMERIC holds as many. */
  fractionDigits: 16_383,
  /** Digits of a numerator or a denominator. Reducing a fraction takes quadratic time, hence the lower bound. */
  rationalDigits: 2_000,
  /** Digits in a fraction of a second: picoseconds, as in HDBC. */
  secondDigits: 12,
  /** The furthest year on either side of zero. PostgreSQL's dates end in 5874897. */
  year: 9_999_999,
  arrayDepth: 32,
  jsonDepth: 1_000,
} as const;
