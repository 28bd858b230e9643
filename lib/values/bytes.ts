import { ConvertError } from './convert-error';

let decoder: InstanceType<typeof TextDecoder> | undefined;

/** Whether a value is a Uint8Array or a Buffer, of any realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

/** A plain Uint8Array over the same memory, so that results compare equal whichever client made them. */
export function plainBytes(bytes: Uint8Array): Uint8Array {
  return bytes.constructor === Uint8Array ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}

/** Decodes UTF-8, keeping a byte-order mark and refusing anything malformed. */
export function utf8Text(bytes: Uint8Array): string {
  decoder ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  try {
    return decoder.decode(bytes);
  } catch {
    throw new ConvertError('SqlByteString is not UTF-8, so it has no text; use t.bytes');
  }
}
