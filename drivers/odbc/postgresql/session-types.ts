import { postgresqlDialect } from '../../index';
import type { Link } from '../link';
import { type PackedColumns, parseHeader } from './packed-rows';

export type SessionTypes = ReturnType<typeof postgresqlDialect.sessionTypes>;

export function sessionTypes(link: Link): SessionTypes {
  return postgresqlDialect.sessionTypes(async (text) =>
    (await link.query(text)).map((row) => row.map((value) => (value === null ? null : String(value)))),
  );
}

export async function columnsOf(header: string, types: SessionTypes): Promise<PackedColumns> {
  const columns = parseHeader(header);
  await types.learn(columns.map(({ oid }) => oid));
  return columns.map(({ name, oid }) => {
    const { tag, decode } = postgresqlDialect.textDecoder(types.nameOf(oid));
    return { name, tag, decode, description: postgresqlDialect.describeType(types.nameOf(oid), -1) };
  });
}
