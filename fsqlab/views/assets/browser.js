const pageOf = (search) => new URLSearchParams(search).get("page")

export function render({ model, el, view }) {
  const lab = el.getRootNode().host.getRootNode().host
  let turning = false
  let sound, pending

  // Only a new page is a new entry in the history. Browsers limit how often the address may change.
  function showAddress() {
    if (!model.owns_tab) return
    document.title = model.title
    clearTimeout(pending)
    if (turning && pageOf(location.search) !== pageOf(model.query)) {
      history.pushState(null, "", model.query)
      window.scrollTo(0, 0)
      turning = false
    } else {
      pending = setTimeout(() => history.replaceState(null, "", model.query), 100)
    }
  }

  // Links to pages stay in this session, so that the scene comes along.
  function follow(event) {
    const anchor = event.composedPath().find((node) => node.matches?.('a[href^="?page="]'))
    if (!anchor) return
    const page = pageOf(anchor.getAttribute("href"))
    if (model.owns_tab && (event.ctrlKey || event.metaKey || event.shiftKey)) {
      anchor.search = model.query.replace(/page=[^&]*/, `page=${page}`)
      return
    }
    event.preventDefault()
    event.stopPropagation()
    turning = page !== pageOf(model.query)
    if (!model.owns_tab) lab.scrollIntoView({ block: "start" })
    model.send_msg({ page })
  }

  const goBack = () => model.send_msg({ page: pageOf(location.search) ?? "start" })

  model.on("query", showAddress)
  model.on("msg:custom", (source) => {
    sound?.pause()
    sound = new Audio(source)
    sound.play().catch(() => {}) // a newer sound interrupted it, or there is no loudspeaker
  })
  lab.addEventListener("click", follow)
  if (model.owns_tab) {
    window.addEventListener("popstate", goBack)
    document.documentElement.lang = "en"
    // Panel's page has no viewport tag, so a phone would draw it 980 pixels wide and shrink it.
    const viewport = { name: "viewport", content: "width=device-width, initial-scale=1" }
    document.head.append(Object.assign(document.createElement("meta"), viewport))
  }
  model.on("remove", () => window.removeEventListener("popstate", goBack))
  showAddress()

  const attach = () => model.attached || model.send_msg({})
  if (view.model.document.is_idle) attach()
  else view.model.document.idle.connect(attach)
}
