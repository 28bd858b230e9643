/** A generated file's paragraphs, by the constant that each defines. */
function definitionsOf(code: string): Map<string, string[]> {
  const paragraphs = code.split('\n\n').map((paragraph) => paragraph.trimEnd().split('\n'));
  return new Map(paragraphs.map((lines) => [/^export const (\S+)/.exec(lines[0])?.[1] ?? 'the imports', lines]));
}

/** The lines in which a file differs from what would be generated now, under their tables. Empty if none does. */
export function describeDrift(written: string, fresh: string): string[] {
  // A checkout on Windows may have changed the line ends.
  const text = written.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n');
  if (text === fresh) return [];
  const [before, after] = [definitionsOf(text), definitionsOf(fresh)];
  const report = [...new Set([...after.keys(), ...before.keys()])].flatMap((name) => {
    const [old, now] = [before.get(name), after.get(name)];
    if (!old || !now) return [`${name}: ${old ? 'no longer in the database' : 'not in the file'}`];
    if (old.join('\n') === now.join('\n')) return [];
    const only = (sign: string, lines: string[], others: string[]): string[] =>
      lines.filter((line) => !others.includes(line)).map((line) => `  ${sign} ${line.trim()}`);
    return [`${name}: changed`, ...only('-', old, now), ...only('+', now, old)];
  });
  return report.length > 0 ? report : ['the layout of the file was changed'];
}
