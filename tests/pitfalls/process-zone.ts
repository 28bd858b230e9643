import { runInThisContext } from 'node:vm';

/** Zones with their offsets in minutes on 2031-01-01: one with daylight saving, and one that is not a whole hour. */
export const ZONES = { 'Asia/Tokyo': 540, 'America/Los_Angeles': -480, 'Pacific/Chatham': 825 };

/** Runs the enclosing `describe` in a zone. Jest's `process` is a copy, whose TZ changes nothing, so this sets the real one. */
export function useProcessZone(zone: string): void {
  const { env } = runInThisContext('process') as NodeJS.Process;
  const original = env.TZ;
  beforeAll(() => {
    env.TZ = zone;
    expect(-new Date('2031-01-01T00:00:00Z').getTimezoneOffset()).toBe(ZONES[zone]);
  });
  afterAll(() => {
    if (original === undefined) delete env.TZ;
    else env.TZ = original;
  });
}
