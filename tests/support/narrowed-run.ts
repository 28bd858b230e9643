// Loaded before each suite when HDBC_TARGETS narrows the run. A suite may then have no target left, which Jest would
// take for a mistake.
for (const block of [describe, test]) {
  const each = block.each as (table: unknown, ...more: unknown[]) => unknown;
  const eachOrNone: typeof each = (table, ...more) =>
    Array.isArray(table) && table.length === 0 ? () => {} : each(table, ...more);
  Object.assign(block, { each: eachOrNone });
}
test.skip('on the targets outside HDBC_TARGETS', () => {});
