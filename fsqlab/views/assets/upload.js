// One message may hold 20 MB, so a file goes in pieces, each sent when the server asks for more.
const PIECE_BYTES = 2_000_000

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1))
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

export function render({ model }) {
  const zone = Object.assign(document.createElement("label"), { className: "upload" })
  const input = Object.assign(document.createElement("input"), { type: "file", ariaLabel: "Choose or drop a file" })
  const title = Object.assign(document.createElement("strong"), { textContent: "Choose or drop a file" })
  const detail = Object.assign(document.createElement("span"), { textContent: model.hint })
  const bar = Object.assign(document.createElement("progress"), { hidden: true, ariaLabel: "Upload" })
  zone.append(input, title, detail, bar)

  let file = null
  let sent = 0
  input.onchange = () => {
    if (!input.files.length) return
    ;[file, sent] = [input.files[0], 0]
    detail.textContent = file.name
    Object.assign(bar, { hidden: false, max: file.size || 1, value: 0 })
    input.disabled = true
    model.send_msg({ name: file.name, size: file.size })
  }
  model.on("msg:custom", async (answer) => {
    if (!file) return
    if (answer === "more") {
      const piece = await base64(file.slice(sent, (sent += PIECE_BYTES))).catch(() => null)
      bar.value = sent
      model.send_msg({ piece })
    } else {
      // Emptied, so that choosing the same file again counts as a change.
      Object.assign(input, { disabled: false, value: "" })
      bar.hidden = true
      file = null
    }
  })
  return zone
}
