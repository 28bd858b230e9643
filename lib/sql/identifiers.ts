/** Quotes identifiers as the SQL standard does. */
export const standardQuoting = {
  quoteId: (name: string): string => `"${name.replaceAll('"', '""')}"`,
};
