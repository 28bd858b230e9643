import type { SqlValue, TextDecoder } from '../../../types';
import { cellToSql } from '../../../lib/convert';
import { ConvertError, SqlNull, uncheckedValue } from '../../../lib/values';

/** Reads the server's text for an array, which has at most six dimensions, in one pass. */
export function decodeArray(text: string, element: TextDecoder, delimiter: string): SqlValue {
  if (text.startsWith('[')) {
    throw new ConvertError(
      'the array does not start at index 1, which a SqlArray cannot tell; select a slice, as a[:]',
    );
  }
  let at = 0;
  const valueOf = (item: string): SqlValue => cellToSql(element.decode(item), element.tag);

  const quoted = (): SqlValue => {
    const start = ++at;
    while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
    return valueOf(text.slice(start, at++).replace(/\\(.)/gs, '$1'));
  };
  const bare = (): SqlValue => {
    const start = at;
    while (at < text.length && text[at] !== delimiter && text[at] !== '}') at++;
    const item = text.slice(start, at);
    return item === 'NULL' ? SqlNull : valueOf(item);
  };
  const array = (): SqlValue => {
    const elements: SqlValue[] = [];
    for (at++; text[at] !== '}'; at += text[at] === delimiter ? 1 : 0) {
      if (at >= text.length) throw new ConvertError('the text of the array is cut short');
      elements.push(text[at] === '{' ? array() : text[at] === '"' ? quoted() : bare());
    }
    at++;
    return uncheckedValue('SqlArray', elements);
  };
  return array();
}
