import { postgresqlDialect } from '../../index';
import type { Link } from '../link';
import { type PackedColumns, parseHeader } from './packed-rows';

/** Follows domains to their base types and arrays to their elements. Only built-in types have decoders. */
const resolving = (oids: readonly number[]): string => `
  WITH RECURSIVE step(asked, type, prefix, depth) AS (
    SELECT asked, asked, ''::text, 0 FROM unnest('{${oids.join()}}'::oid[]) asked
    UNION ALL
    SELECT asked, CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END, CASE typtype WHEN 'd' THEN prefix ELSE '_' END, depth + 1
    FROM step JOIN pg_catalog.pg_type t ON t.oid = type
    WHERE typtype = 'd' OR (prefix = '' AND typoutput = 'array_out'::regproc AND typelem <> 0))
  SELECT DISTINCT ON (asked) asked::text,
    prefix || CASE typnamespace WHEN 'pg_catalog'::regnamespace THEN '' ELSE typnamespace::regnamespace || '.' END || typname
  FROM step JOIN pg_catalog.pg_type t ON t.oid = type ORDER BY asked, depth DESC`;

/** The names of one database's types, asked for as they are met. */
export class TypeNames {
  private readonly names = new Map<number, string>();

  constructor(private readonly link: Link) {}

  private async nameOf(oids: readonly number[]): Promise<string[]> {
    const unknown = oids.filter((oid) => !this.names.has(oid));
    if (unknown.length > 0) {
      for (const [oid, name] of await this.link.query(resolving(unknown))) this.names.set(Number(oid), name as string);
    }
    return oids.map((oid) => this.names.get(oid) ?? 'text');
  }

  async columnsOf(header: string): Promise<PackedColumns> {
    const columns = parseHeader(header);
    const types = await this.nameOf(columns.map(({ oid }) => oid));
    return columns.map(({ name }, at) => {
      const decoder = postgresqlDialect.textDecoder(types[at]);
      return {
        name,
        tag: decoder.tag,
        decode: decoder.decode,
        description: postgresqlDialect.describeType(types[at], -1),
      };
    });
  }
}
