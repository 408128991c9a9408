// Every use of BokehJS, and of Panel's view, is in this file. Most are of names that neither documents, so
// pyproject.toml caps Bokeh at the versions on which the browser tests have passed. Check here before raising it.

const INKS = {
  light: { text: "#39434f", axis: "#999999", grid: "#ececec" },
  dark: { text: "#c5ccd6", axis: "#6f7885", grid: "#2c323b" },
}

function unpack(column) {
  if (Array.isArray(column)) return column.map((each) => (typeof each === "object" ? unpack(each) : each))
  const text = atob(column.bytes)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  if (column.single) return new Float32Array(bytes.buffer)
  if (column.shape.length === 1) return new Float64Array(bytes.buffer)
  return Bokeh.require("core/util/ndarray").ndarray(bytes.buffer, { dtype: "float64", shape: column.shape })
}

// Resolves once all that is in a document has been drawn.
function drawn(bokehDocument) {
  return new Promise((resolve) => (bokehDocument.is_idle ? resolve() : bokehDocument.idle.connect(resolve)))
}

// A Bokeh plot in a document of its own, made from a template of plots.py and fed a card's properties.
// `layers` has each layer's name and columns. Labels and knobs are among them, but are not Bokeh's to draw.
export class Canvas {
  #document
  #plot
  #view
  #renderers
  #axes
  #tickers
  #colours
  #zoom
  #fed = {}

  constructor(template) {
    this.#document = Bokeh.require("document").Document.from_json(structuredClone(template.item.doc))
    const plot = this.#document.roots()[0]
    const overlaid = [...template.labels, ...template.handles].map(({ layer }) => layer)
    this.layers = plot.renderers.map(({ name, data_source }) => ({ name, columns: data_source.data }))
    this.#renderers = plot.renderers.map((renderer, index) => (overlaid.includes(index) ? null : renderer))
    plot.renderers = this.#renderers.filter(Boolean)
    this.#plot = plot
    this.#axes = [plot.below[0], plot.left[0]]
    this.#tickers = this.#axes.map((axis) => axis.ticker)
    this.#colours = plot.renderers.flatMap(({ glyph }) =>
      ["line_color", "fill_color"].map((name) => [glyph, name, glyph[name]?.value ?? glyph[name]]),
    )
    this.#zoom = plot.toolbar.tools.find((tool) => tool.type === "BoxZoomTool")
  }

  async mount(el) {
    const views = await Bokeh.embed.add_document_standalone(this.#document, el)
    this.#view = views.get_one(this.#plot)
    this.#view.canvas_view.events_el.tabIndex = -1 // no key does anything there
  }

  async drawn() {
    await this.#view.ready
    await drawn(this.#document)
  }

  get isMounted() {
    return Boolean(this.#view)
  }

  // The box of the axes, in pixels.
  get frame() {
    const { left, right, top, bottom, width, height } = this.#view.frame.bbox
    return { left, right, top, bottom, width, height }
  }

  // The least and the most that each axis shows.
  get ranges() {
    return [this.#plot.x_range, this.#plot.y_range].map(({ min, max }) => [min, max])
  }

  #scale(axis) {
    return axis ? this.#view.frame.y_scale : this.#view.frame.x_scale
  }

  toPixel(axis, value) {
    return this.#scale(axis).compute(value)
  }

  toValue(axis, pixel) {
    return this.#scale(axis).invert(pixel)
  }

  onPaint(listener) {
    this.#view.repainted.connect(listener)
  }

  // Whether a drag draws a box to zoom to.
  get isZooming() {
    return this.#zoom.active
  }

  set isZooming(active) {
    this.#zoom.active = active
  }

  get isZoomed() {
    return this.#plot.x_range.have_updated_interactively
  }

  showWhole() {
    this.#view.reset()
  }

  // Returns whether Bokeh has anything new to paint.
  feed(properties, { keepView = false } = {}) {
    const isNew = (key, value = properties[key]) => {
      if (value === undefined || this.#fed[key] === value) return false
      this.#fed[key] = value
      return true
    }
    const corners = this.layers.length - 1
    let paints = false
    this.layers.forEach((layer, index) => {
      if ((keepView && index === corners) || !isNew(`data${index}`)) return
      const columns = properties[`data${index}`]
      layer.columns = Object.fromEntries(Object.keys(layer.columns).map((name) => [name, columns ? unpack(columns[name]) : []]))
      if (index === corners) this.#look(layer.columns)
      else if (this.#renderers[index]) this.#renderers[index].data_source.data = layer.columns
      paints ||= Boolean(this.#renderers[index])
    })
    if (keepView || !isNew("axes")) return paints
    properties.axes.forEach(([label, named], i) => {
      if (isNew(`label${i}`, label)) this.#axes[i].axis_label = label
      if (!isNew(`ticks${i}`, JSON.stringify(named))) return
      const { FixedTicker } = Bokeh.require("models/tickers/fixed_ticker")
      const ticker = named.length ? new FixedTicker({ ticks: named.map(([place]) => place) }) : this.#tickers[i]
      this.#axes[i].setv({ ticker, major_label_overrides: new Map(named) })
    })
    return paints
  }

  // Break the label under the plot into `lines(label)`.
  breakLabel(lines) {
    this.#axes[0].axis_label = lines(this.#fed.label0).join("\n")
  }

  // The ranges follow two unseen corners, even after the visitor has zoomed.
  #look(corners) {
    for (const range of [this.#plot.x_range, this.#plot.y_range]) range.have_updated_interactively = false
    this.#renderers.at(-1).data_source.data = corners
  }

  paint(dark) {
    const { text, axis, grid } = INKS[dark ? "dark" : "light"]
    for (const each of [...this.#axes, ...this.#plot.right])
      each.setv({ major_label_text_color: text, major_tick_line_color: axis })
    for (const each of this.#axes) each.setv({ axis_label_text_color: text, axis_line_color: axis })
    for (const each of this.#plot.center) if ("grid_line_color" in each) each.grid_line_color = grid
    for (const [glyph, name, colour] of this.#colours)
      if (colour in ON_DARK) glyph[name] = dark ? ON_DARK[colour] : colour
  }

  // Mount it in large type, showing exactly `ranges`, and give it as SVG. `size` is Bokeh's, of the plot or its frame.
  async asSvg(el, [x, y], size) {
    this.#plot.setv({ output_backend: "svg", sizing_mode: "fixed", match_aspect: false, ...size })
    for (const axis of this.#axes) axis.setv({ axis_label_text_font_size: "18px", major_label_text_font_size: "16px" })
    this.#look({ x, y })
    await this.mount(el)
    await this.drawn()
    return this.#view.export("svg", false).ctx.get_serialized_svg(true)
  }

  remove() {
    this.#document.clear()
    const place = Bokeh.documents.indexOf(this.#document)
    if (place >= 0) Bokeh.documents.splice(place, 1)
  }
}

// The document that holds the lab's Panel component, reached through Panel's `view` of that.
export class Host {
  #view

  constructor(view) {
    this.#view = view
  }

  get isDrawn() {
    return this.#view.model.document.is_idle
  }

  drawn() {
    return drawn(this.#view.model.document)
  }

  // Panel tells Bokeh that a component is drawn only if it stands in a layout, and this one may stand alone.
  sayDrawn() {
    this.#view.notify_finished()
  }

  // Hear of a lost connection, in place of Bokeh's own notice and its attempts to reconnect.
  onLoss(listener) {
    const { document } = this.#view.model
    document.config?.setv({ reconnect_session: false, notify_connection_status: false }, { sync: false })
    document.on_event("connection_lost", listener)
  }
}
