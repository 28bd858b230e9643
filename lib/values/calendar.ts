// Proleptic Gregorian arithmetic on plain numbers. Date, and so date-fns, ends in the year 275760, far short of
// PostgreSQL's dates, and these run for every timestamp that is read or written.

export const SECONDS_PER_DAY = 86_400;

const DAYS_PER_400_YEARS = 146_097;
const DAYS_FROM_MARCH_0000_TO_EPOCH = 719_468;

/** A day of the calendar. Year 0 is 1 BC, and months count from 1. */
export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

// Both directions count years from March, which puts the leap day last.
const daysBeforeYear = (year: number): number => year * 365 + (year >> 2) - ((year / 100) | 0) + ((year / 400) | 0);
const daysBeforeMonth = (monthFromMarch: number): number => ((153 * monthFromMarch + 2) / 5) | 0;

/** Days since 1970-01-01. */
export function epochDay(year: number, month: number, day: number): number {
  const marchYear = month > 2 ? year : year - 1;
  const cycle = Math.floor(marchYear / 400);
  const dayOfCycle = daysBeforeYear(marchYear - cycle * 400) + daysBeforeMonth((month + 9) % 12) + day - 1;
  return cycle * DAYS_PER_400_YEARS + dayOfCycle - DAYS_FROM_MARCH_0000_TO_EPOCH;
}

/** The inverse of `epochDay`. */
export function civilDate(days: number): CivilDate {
  const sinceMarch = days + DAYS_FROM_MARCH_0000_TO_EPOCH;
  const cycle = Math.floor(sinceMarch / DAYS_PER_400_YEARS);
  const dayOfCycle = (sinceMarch - cycle * DAYS_PER_400_YEARS) | 0;
  let yearOfCycle = (dayOfCycle / 365) | 0;
  if (daysBeforeYear(yearOfCycle) > dayOfCycle) yearOfCycle--;
  const dayOfYear = dayOfCycle - daysBeforeYear(yearOfCycle);
  const monthFromMarch = ((5 * dayOfYear + 2) / 153) | 0;
  return {
    year: cycle * 400 + yearOfCycle + (monthFromMarch >= 10 ? 1 : 0),
    month: ((monthFromMarch + 2) % 12) + 1,
    day: dayOfYear - daysBeforeMonth(monthFromMarch) + 1,
  };
}
