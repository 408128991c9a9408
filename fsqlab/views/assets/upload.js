import { KINDS, make, write } from "./dom.js"

// One message may hold 20 MB, so a file goes in pieces, each sent when Python asks for more.
const PIECE_BYTES = 2_000_000

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1))
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

// The visitor's last file. A link cannot hold it, so the browser does, just while the tab loads itself again.
export class KeptFile {
  static KEY = "fsqlab upload"
  file = null

  // Where a browser forbids storage, the page asks for the file again.
  async keep() {
    if (!this.file) return
    try {
      const key = String(Math.random())
      await KeptFile.transact((files) => files.put(this.file, key))
      sessionStorage.setItem(KeptFile.KEY, key)
    } catch {}
  }

  async restore() {
    try {
      const key = sessionStorage.getItem(KeptFile.KEY)
      if (!key) return
      sessionStorage.removeItem(KeptFile.KEY)
      // What was stored goes with its entry, so it is copied into memory first.
      const stored = await KeptFile.transact((files) => files.get(key))
      this.file ??= new File([await stored.arrayBuffer()], stored.name)
      await KeptFile.transact((files) => files.delete(key))
    } catch {}
  }

  static transact(request) {
    return new Promise((resolve, reject) => {
      const opening = indexedDB.open(KeptFile.KEY)
      opening.onupgradeneeded = () => opening.result.createObjectStore("files")
      opening.onerror = reject
      opening.onsuccess = () => {
        const transaction = opening.result.transaction("files", "readwrite")
        const asked = request(transaction.objectStore("files"))
        Object.assign(transaction, { oncomplete: () => resolve(asked.result), onabort: reject })
      }
    })
  }
}

KINDS.uploader = (part) => {
  const input = make("input", { type: "file", ariaLabel: "Choose or drop a file" })
  const detail = make("span", {}, part.properties.hint)
  const bar = make("progress", { hidden: true, ariaLabel: "Upload" })
  const { kept } = part.page
  let file = null
  let sent = 0
  function start(chosen, again = false) {
    file = chosen
    sent = 0
    write(detail, file.name)
    Object.assign(bar, { hidden: false, max: file.size || 1, value: 0 })
    input.disabled = true
    part.send({ name: file.name, size: file.size, again })
  }
  input.onchange = () => {
    if (!input.files.length) return
    // A file that is refused for its size is not worth keeping.
    kept.file = input.files[0].size <= part.properties.limit ? input.files[0] : null
    start(input.files[0])
  }
  async function update({ answer: [, wantsMore] }, changed) {
    if (changed.lacks_file) part.page.restored?.then(() => kept.file && !file && start(kept.file, true))
    if (!file || !("answer" in changed)) return
    if (wantsMore) {
      sent += PIECE_BYTES
      const piece = await base64(file.slice(sent - PIECE_BYTES, sent)).catch(() => null)
      bar.value = sent
      part.send({ piece })
    } else {
      Object.assign(input, { disabled: false, value: "" })
      bar.hidden = true
      file = null
    }
  }
  const title = make("strong", {}, "Choose or drop a file")
  return { el: make("label", { className: "upload chooser" }, input, title, detail, bar), update }
}
