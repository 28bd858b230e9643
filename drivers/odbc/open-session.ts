import { ansiDialect, type Dialect } from '../index';
import { attribute } from './connection-string';
import { ignore } from './errors';
import { withOdbcCatalog } from './generic/catalog';
import { genericProfile } from './generic/profile';
import { Link } from './link';
import { mysqlProfile } from './mysql/profile';
import { postgresqlProfile } from './postgresql/profile';
import type { Profile } from './profile';
import { OdbcSession } from './session';
import { sqliteProfile } from './sqlite/profile';

/** Where and how to connect. */
export interface Target {
  readonly connectionString: string;
  readonly dialect?: Dialect;
  /** The profiles to try, in order. The last must take any database. */
  readonly profiles?: readonly Profile[];
}

const PROFILES = [postgresqlProfile, mysqlProfile, sqliteProfile, genericProfile];

async function identify(link: Link, profiles: readonly Profile[]): Promise<[Profile, string]> {
  const [profile, ...others] = profiles;
  const name = await profile.identify(link).catch(ignore);
  return name === undefined ? identify(link, others) : [profile, name];
}

/** A dialect for another database changes how SQL is written, but not how this one's sessions and transactions work. */
function dialectFor(link: Link, profile: Profile, chosen: Dialect = profile.dialect): Dialect {
  const own = profile.dialect;
  const isForeign = chosen.name !== own.name && own.name !== ansiDialect.name;
  const { transactions, errorKind, storageCheck } = own;
  let dialect = chosen;
  if (isForeign) dialect = { errorKind, storageCheck, ...chosen, setup: [...own.setup, ...chosen.setup], transactions };
  else if (chosen.transactions === ansiDialect.transactions) dialect = { ...chosen, transactions };
  return dialect.listTables === ansiDialect.listTables ? withOdbcCatalog(dialect, link) : dialect;
}

/** Connects, asks the server what it is, and connects again if its ODBC driver needs other options. */
export async function openSession({ connectionString, dialect, profiles = PROFILES }: Target): Promise<OdbcSession> {
  const driver = attribute(connectionString, 'driver') ?? '';
  const guess = profiles.find(({ driverName }) => driverName?.test(driver));
  let link = await Link.open(guess?.tune(connectionString) ?? connectionString);
  try {
    const [profile, name] = await identify(link, guess === undefined ? profiles : [guess, ...profiles]);
    const tuned = profile.tune(connectionString);
    if (tuned !== link.connectionString) {
      await link.close();
      link = await Link.open(tuned);
    }
    const backend = await profile.start(link, connectionString);
    return new OdbcSession(dialectFor(link, profile, dialect), name, link, profile, backend);
  } catch (error) {
    await (async () => link.close())().catch(ignore);
    throw error;
  }
}
