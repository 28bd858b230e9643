import type { Converter, SqlValue } from '../../types';
import {
  ConvertError,
  hexOf,
  isOneCharacter,
  plainBytes,
  SqlByteString,
  SqlChar,
  SqlString,
  uncheckedValue,
  valueText,
  wrongType,
} from '../values';
import { defineConverter, naturalConverter, refusal } from './define-converter';
import { storedBytes } from './stored-array';

const UUID = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/i;

function readChar(value: SqlValue, name: string): string {
  const text = valueText(value);
  if (isOneCharacter(text)) return text;
  throw refusal(value, 'is not exactly one character', name, 't.string');
}

function readBytes(value: SqlValue): Uint8Array {
  if (value.tag === 'SqlByteString') return plainBytes(value.value);
  return storedBytes(value) ?? new Uint8Array(Buffer.from(valueText(value)));
}

function writeUuid(text: string): SqlValue {
  if (typeof text !== 'string') throw wrongType('t.uuid', 'a string', text);
  if (UUID.test(text)) return uncheckedValue('SqlString', text.toLowerCase());
  throw new ConvertError('the text is not hex digits in groups of 8-4-4-4-12, so it is not a t.uuid; use t.string');
}

function readUuid(value: SqlValue, name: string): string {
  if (value.tag === 'SqlByteString' && value.value.length === 16) {
    return hexOf(value.value).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  }
  const text = valueText(value);
  if (UUID.test(text)) return text.toLowerCase();
  throw refusal(value, 'is not hex digits in groups of 8-4-4-4-12', name, naturalConverter(value));
}

export const string = defineConverter('t.string', { kind: 'string' }, SqlString, valueText);
export const char = defineConverter('t.char', { kind: 'char' }, SqlChar, readChar);
export const bytes = defineConverter('t.bytes', { kind: 'bytes' }, SqlByteString, readBytes);
export const uuid = defineConverter('t.uuid', { kind: 'uuid' }, writeUuid, readUuid);

/** One of a fixed set of strings. */
export function enumeration<const Member extends string>(members: readonly Member[]): Converter<Member> {
  if (!Array.isArray(members) || members.length === 0 || members.some((member) => typeof member !== 'string')) {
    throw new ConvertError('t.enumeration takes an array of one or more strings');
  }
  const values = new Map<string, SqlValue>(members.map((member: Member) => [member, SqlString(member)]));
  const shown = members.slice(0, 10).map((member) => JSON.stringify(member));
  const name = `t.enumeration([${shown.join(', ')}${members.length > shown.length ? ', …' : ''}])`;
  const write = (member: Member): SqlValue => {
    const value = values.get(member);
    if (value !== undefined) return value;
    if (typeof member !== 'string') throw wrongType(name, 'a string', member);
    throw new ConvertError(`the text is not a member of ${name}; add it to the list, or use t.string`);
  };
  return defineConverter(name, { kind: 'string', members: [...values.keys()] }, write, (value) => {
    const text = valueText(value);
    if (values.has(text)) return text as Member;
    throw refusal(value, 'is not one of the members', name, 't.string, or add it to the list');
  });
}
