// Gathering the dropped files, and copying them to the server a piece at a time.

import { ask } from './server.js';

const isHidden = (name) => name.startsWith('.') || name === '__MACOSX';

export function pickedFiles(list) {
  return [...list]
    .map((file) => ({ path: file.webkitRelativePath || file.name, file }))
    .filter(({ path }) => !path.split('/').some(isHidden));
}

// It stops one past the limit, so that a whole disk is refused without being listed.
export async function droppedFiles(transfer, most) {
  const waiting = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!waiting.length) return pickedFiles(transfer.files);
  const found = [];
  while (waiting.length && found.length <= most) {
    const entry = waiting.shift();
    if (isHidden(entry.name)) continue;
    if (entry.isFile) {
      const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
      found.push({ path: entry.fullPath.slice(1), file });
      continue;
    }
    const reader = entry.createReader();
    const more = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (let entries = await more(); entries.length; entries = await more()) waiting.push(...entries);
  }
  return found;
}

// Returns the key to the copies. `tell` is given the share that has been copied.
export async function copy(files, pieceBytes, tell) {
  const { key } = await ask('drops', 'POST', { files: files.map(({ path, file }) => [path, file.size]) });
  const total = files.reduce((sum, { file }) => sum + file.size, 0);
  let copied = 0;
  for (const [index, { file }] of files.entries()) {
    for (let offset = 0; offset < file.size; offset += pieceBytes) {
      const piece = await file.slice(offset, offset + pieceBytes).arrayBuffer();
      await ask(`drops/${key}/${index}/${offset}`, 'PUT', piece);
      copied += piece.byteLength;
      tell(copied / total);
    }
  }
  return key;
}
