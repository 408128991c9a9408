// style.py joins these modules into one script, so no two may declare the same name.

// For each kind of part, a function from the part to {el, slot, update(properties, changed), remove()}.
// A part's children go in `slot`. It reports to Python by `part.send(value, key)`: of the values that wait under
// one key, only the latest is sent.
export const KINDS = {}

export function make(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

// An unchanged text is left alone, or the browser would lay the page out again.
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text
}

export function save(name, blob) {
  const href = URL.createObjectURL(blob)
  make("a", { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

export const inTheme = (text, dark) => (dark ? text.replace(/#[0-9A-F]{6}/g, (colour) => ON_DARK[colour] ?? colour) : text)
export const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`)
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
export const short = (value, digits) => String(Number(value.toPrecision(digits)))

KINDS.box = () => {
  const el = make("div")
  return { el, slot: el, update: ({ look }) => (el.className = `box ${look}`) }
}

KINDS.html = () => {
  const el = make("div")
  function update({ html, look }) {
    el.className = look
    el.innerHTML = html
    // MathML needs none of KaTeX's fonts or styles.
    for (const node of el.querySelectorAll(".math"))
      window.katex?.render(node.textContent, node, { output: "mathml", displayMode: node.matches(".block"), throwOnError: false })
  }
  return { el, update }
}

KINDS.button = (part) => {
  const el = make("button", { type: "button", onclick: () => part.send(true) })
  return { el, update: ({ label, enabled, look }) => Object.assign(el, { textContent: label, disabled: !enabled, className: look }) }
}

KINDS.fold = (part) => {
  const button = make("button", { type: "button", onclick: () => part.send(!part.properties.open, "open") })
  const slot = make("div")
  function update({ title, open }) {
    Object.assign(button, { textContent: title, ariaExpanded: String(open) })
    slot.hidden = !open
  }
  return { el: make("div", { className: "fold" }, button, slot), slot, update }
}

KINDS.guest = (part) => {
  const el = make("div")
  return { el, update: ({ index }) => el.replaceChildren(part.page.guests[index] ?? "") }
}
