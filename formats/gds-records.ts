/** GDSII record codes, each with its data type in the low byte, and the format's excess-64 reals. */

export const RECORD = {
  HEADER: 0x0002,
  BGNLIB: 0x0102,
  LIBNAME: 0x0206,
  UNITS: 0x0305,
  ENDLIB: 0x0400,
  BGNSTR: 0x0502,
  STRNAME: 0x0606,
  ENDSTR: 0x0700,
  BOUNDARY: 0x0800,
  PATH: 0x0900,
  SREF: 0x0a00,
  AREF: 0x0b00,
  TEXT: 0x0c00,
  LAYER: 0x0d02,
  DATATYPE: 0x0e02,
  WIDTH: 0x0f03,
  XY: 0x1003,
  ENDEL: 0x1100,
  SNAME: 0x1206,
  COLROW: 0x1302,
  NODE: 0x1500,
  TEXTTYPE: 0x1602,
  PRESENTATION: 0x1701,
  STRING: 0x1906,
  STRANS: 0x1a01,
  MAG: 0x1b05,
  ANGLE: 0x1c05,
  PATHTYPE: 0x2102,
  BOX: 0x2d00,
  BOXTYPE: 0x2e02,
  BGNEXTN: 0x3003,
  ENDEXTN: 0x3103,
} as const;

export const MIRROR_BIT = 0x8000;

export function readReal(bytes: Buffer, at: number): number {
  const mantissa = bytes.readUIntBE(at + 1, 3) * 2 ** 32 + bytes.readUInt32BE(at + 4);
  return (bytes[at] & 0x80 ? -1 : 1) * mantissa * 16 ** ((bytes[at] & 0x7f) - 64 - 14);
}

export function writeReal(bytes: Buffer, at: number, value: number): void {
  let mantissa = Math.abs(value);
  let exponent = value === 0 ? 0 : 64;
  for (; mantissa >= 1; exponent++) mantissa /= 16;
  for (; mantissa > 0 && mantissa < 1 / 16; exponent--) mantissa *= 16;
  bytes.writeBigUInt64BE(BigInt(Math.round(mantissa * 2 ** 56)), at);
  bytes[at] = (value < 0 ? 0x80 : 0) | exponent;
}
