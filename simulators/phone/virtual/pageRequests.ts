/** Runs in each new document, and counts its requests to the app that are under way. */
export const COUNT_REQUESTS_SCRIPT = `
(function () {
  var requests = window.__pushtapRequests = { open: 0 };
  function count(url) {
    if (new URL(url, location.href).origin !== location.origin) return function () {};
    requests.open++;
    return function () { requests.open--; };
  }
  var fetch = window.fetch, open = XMLHttpRequest.prototype.open;
  window.fetch = function (target) {
    return fetch.apply(window, arguments).finally(count(Object(target).url || target));
  };
  XMLHttpRequest.prototype.open = function (method, url) {
    this.addEventListener("loadstart", function () {
      this.addEventListener("loadend", count(url), { once: true });
    }, { once: true });
    return open.apply(this, arguments);
  };
})();`;

/** Livewire gathers calls for 5 ms before it sends them, so the page must be idle at two looks in a row. */
export const WAIT_FOR_REQUESTS_SCRIPT = `
var done = arguments[0], requests = window.__pushtapRequests || { open: 0 }, giveUpAt = Date.now() + 10000;
(function look(wasIdle) {
  var isIdle = requests.open === 0 && document.readyState === "complete";
  if ((wasIdle && isIdle) || Date.now() > giveUpAt) done();
  else setTimeout(look, 20, isIdle);
})(false);`;
