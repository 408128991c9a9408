import { KINDS, make, write } from "./dom.js"

// While `part.ahead`, the visitor has changed a control since Python last spoke, and their value stands.

function labelled(part, input, show, ...beside) {
  const name = make("span")
  const el = make("label", { className: `control ${part.properties.kind}` }, name, ...beside, input)
  function update(properties) {
    write(name, properties.label)
    input.ariaLabel = properties.label
    el.title = properties.help
    show(properties)
  }
  return { el, update }
}

KINDS.slider = (part) => {
  const input = make("input", { type: "range", oninput: () => part.send(input.valueAsNumber, "value") })
  const shown = make("b", { ariaHidden: "true" })
  function show({ min, max, step, value, text }) {
    Object.assign(input, { min, max, step, ariaValueText: text })
    if (!part.ahead) input.value = value
    write(shown, text)
  }
  return labelled(part, input, show, shown)
}

KINDS.switch = (part) => {
  const input = make("input", { type: "checkbox", role: "switch", onchange: () => part.send(input.checked, "value") })
  return labelled(part, input, ({ value }) => {
    if (!part.ahead) input.checked = value
  })
}

KINDS.field = (part) => {
  const input = make("input", { type: "text", onchange: () => part.send(input.value, "value") })
  return labelled(part, input, ({ value }) => {
    if (!part.ahead) input.value = value
  })
}

KINDS.choice = (part) => {
  const select = make("select", { onchange: () => part.send(select.value, "value") })
  let listed
  return labelled(part, select, ({ options, value }) => {
    if (listed !== options) select.replaceChildren(...options.map((text) => new Option(text, text)))
    listed = options
    if (!part.ahead) select.value = value
  })
}

KINDS.player = (part) => {
  let timer = null
  let due = 0
  const go = (frame) => {
    scrubber.value = frame
    part.send(scrubber.valueAsNumber, "value")
  }
  function pause() {
    clearInterval(timer)
    timer = null
    write(toggle, "Play")
  }
  // A frame is never skipped: on a slow machine the film slows down.
  function tick() {
    if (!part.page.settled || performance.now() < due) return
    if (scrubber.valueAsNumber >= part.properties.last) return pause()
    due = performance.now() + 1000 * part.properties.seconds
    go(scrubber.valueAsNumber + 1)
  }
  function play() {
    due = 0
    if (scrubber.valueAsNumber >= part.properties.last) {
      go(0)
      due = performance.now() + 1000 * part.properties.seconds
    }
    timer = setInterval(tick, 20)
    write(toggle, "Pause")
  }
  const by = (step) => () => {
    pause()
    go(scrubber.valueAsNumber + step)
  }
  const toggle = make("button", { type: "button", className: "primary", onclick: () => (timer ? pause() : play()) }, "Play")
  const back = make("button", { type: "button", ariaLabel: "Step back", onclick: by(-1) }, "‹")
  const forward = make("button", { type: "button", ariaLabel: "Step forward", onclick: by(1) }, "›")
  const scrubber = make("input", { type: "range", min: 0, oninput: by(0) })
  const shown = make("span")
  function update({ label, value, last, text = `${value} of ${last}` }) {
    Object.assign(scrubber, { max: last, ariaLabel: label, ariaValueText: text })
    if (!part.ahead) scrubber.value = value
    for (const each of [toggle, back, forward, scrubber]) each.disabled = !last
    write(shown, `${label} ${text}`)
  }
  return { el: make("div", { className: "player" }, toggle, back, forward, scrubber, shown), update, pause, remove: pause }
}

KINDS.tones = (part) => {
  const columns = ["Frequency (Hz)", "Amplitude", "Phase (°)"]
  const body = make("tbody")
  const values = () => [...body.rows].map((row) => [...row.querySelectorAll("input")].map((input) => input.valueAsNumber))

  function addRow(index) {
    const onchange = () => part.send(values())
    const cells = columns.map((name) => make("input", { type: "number", step: "any", ariaLabel: `${name} of tone ${index + 1}`, onchange }))
    const remove = make("button", { type: "button", className: "quiet", ariaLabel: `Remove tone ${index + 1}` }, "×")
    remove.onclick = () => part.send(values().filter((_, other) => other !== index))
    for (const input of cells) {
      input.oninput = () => (input.typing = true)
      input.addEventListener("change", () => (input.typing = false))
    }
    body.append(make("tr", {}, ...[...cells, remove].map((cell) => make("td", {}, cell))))
  }

  // Rows are kept and refilled, so that the keyboard's focus stays where it is.
  function update({ rows }) {
    if (part.ahead) return
    while (body.rows.length > rows.length) body.deleteRow(-1)
    while (body.rows.length < rows.length) addRow(body.rows.length)
    for (const [i, row] of rows.entries())
      for (const [j, input] of body.rows[i].querySelectorAll("input").entries())
        if (!input.typing && input.valueAsNumber !== row[j]) input.value = row[j]
  }
  const head = make("tr", {}, ...columns.map((name) => make("th", { scope: "col" }, name)), make("td"))
  return { el: make("table", { className: "tones" }, make("thead", {}, head), body), update }
}

KINDS.file = (part) => {
  const input = make("input", { type: "file" })
  const name = make("span")
  input.onchange = async () => {
    if (!input.files.length) return
    // No character takes over four bytes, so this much is still over the limit if the file is.
    part.send(await input.files[0].slice(0, 4 * part.properties.limit + 8).text())
    input.value = "" // so that choosing the same file again counts as a change
  }
  return { el: make("label", { className: "button chooser" }, input, name), update: ({ label }) => write(name, label) }
}
