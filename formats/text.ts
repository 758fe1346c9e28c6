/** The one place where bytes become text, whatever saved them. */

import { isUtf8 } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { LIMITS } from "../model/limits.js";

export function gunzipIfNeeded(bytes: Buffer): Buffer {
  return bytes[0] === 0x1f && bytes[1] === 0x8b
    ? gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes, chunkSize: 1 << 20 })
    : bytes;
}

function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // These formats open with ASCII, so a zero in every other byte is UTF-16 without its mark.
  if (bytes[0] > 0 && bytes[1] === 0 && bytes[2] > 0 && bytes[3] === 0) return "utf-16le";
  if (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0 && bytes[3] > 0) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "latin1";
}

export function decodeText(bytes: Buffer): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  // Editors leave no-break spaces, joined files leave byte-order marks inside, and DOS leaves Ctrl-Z at the end.
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/[\u00a0\ufeff]/g, " ")
    .replaceAll("\x1a", " ");
}
