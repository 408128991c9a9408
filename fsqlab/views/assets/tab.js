import { KINDS, make } from "./dom.js"

const pageOf = (search) => new URLSearchParams(search).get("page")
// Browsers limit how often the address may change.
const ADDRESS_MS = 150

// The whole page. When it is served, it also keeps the tab's title, address and history.
KINDS.tab = (part) => {
  const { ownsTab, signal } = part.page
  const el = make("div")
  const opened = pageOf(part.properties.query)
  let shown, pending
  let returning = false
  let followed = false

  function address(query = part.properties.query) {
    const theme = new URLSearchParams(location.search).get("theme")
    return theme ? query.replace("&", `&theme=${encodeURIComponent(theme)}&`) : query
  }
  const showAddress = () => history.replaceState(null, "", address())

  function update({ title, query }) {
    const turned = shown && shown !== pageOf(query)
    shown = pageOf(query)
    // The link that was followed is gone or at the foot, so the keyboard starts again from the question.
    if (turned && (ownsTab || followed)) queueMicrotask(() => el.querySelector("h1").focus({ preventScroll: true }))
    if (turned) followed = false
    if (!ownsTab) return turned && el.scrollIntoView({ block: "start" })
    document.title = title
    clearTimeout(pending)
    if (turned && !returning) {
      history.pushState(null, "", address())
      window.scrollTo(0, 0)
    } else pending = setTimeout(showAddress, ADDRESS_MS)
    if (turned) returning = false
  }

  // Links to pages stay in this session, so that the visitor's scene comes along.
  el.onclick = (event) => {
    const anchor = event.target.closest('a[href^="?page="]')
    if (!anchor) return
    const page = pageOf(anchor.getAttribute("href"))
    if (ownsTab && (event.ctrlKey || event.metaKey || event.shiftKey)) {
      const { query } = part.properties
      anchor.setAttribute("href", address(query.includes("&scene=page") ? `?page=${page}&` : query.replace(/page=[^&]*/, `page=${page}`)))
      return
    }
    event.preventDefault()
    event.stopPropagation()
    followed = true
    part.send(page, "page")
  }

  function goBack() {
    const page = pageOf(location.search) ?? opened
    clearTimeout(pending)
    returning = page !== shown
    part.send(page, "page")
  }
  if (ownsTab) window.addEventListener("popstate", goBack, { signal })
  return { el, slot: el, update, keep: showAddress, remove: () => clearTimeout(pending) }
}

// `&theme=` decides, then the notebook, then the system.
export function prefersDark(ownsTab) {
  const asked = ownsTab && new URLSearchParams(location.search).get("theme")
  if (asked) return asked === "dark"
  const { jpThemeLight, vscodeThemeKind } = document.body.dataset
  if (jpThemeLight) return jpThemeLight === "false"
  if (vscodeThemeKind) return !vscodeThemeKind.includes("light")
  const colab = document.documentElement.getAttribute("theme")
  return colab ? colab === "dark" : matchMedia("(prefers-color-scheme: dark)").matches
}

export function watchTheme(changed, signal) {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed, { signal })
  const watcher = new MutationObserver(changed)
  watcher.observe(document.body, { attributeFilter: ["data-jp-theme-light", "data-vscode-theme-kind"] })
  watcher.observe(document.documentElement, { attributeFilter: ["theme"] })
  signal.addEventListener("abort", () => watcher.disconnect())
}

const RETRY_MS = 1500

// The address holds the whole state, so loading it again restores the page, even from a restarted server.
export function reloadWhenServed(beforeLeaving) {
  // Asking for the page itself would start a session each time.
  const script = document.querySelector('script[src*="static/"]')?.src ?? location.href
  async function attempt() {
    const answer = await fetch(script, { method: "HEAD", cache: "no-store" }).catch(() => null)
    if (answer?.ok) beforeLeaving().then(() => location.reload())
    else setTimeout(attempt, RETRY_MS)
  }
  setTimeout(attempt, RETRY_MS)
}
