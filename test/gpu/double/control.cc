// What tests can set and ask. These are plain C functions, so that a native test program can call them too.
#include "double/state.h"

using namespace cuda;

static std::string asJson(const std::string& text) {
  std::string json = "\"";
  for (char c : text) json += c == '"' || c == '\\' || c < ' ' ? format("\\u%04x", uint8_t(c)) : std::string(1, c);
  return json + '"';
}

static std::string asJson(const std::map<std::string, Word>& numbers) {
  std::string json;
  for (auto& [name, value] : numbers) json += format("%s\"%s\":%lu", json.empty() ? "" : ",", name.c_str(), value);
  return "{" + json + "}";
}

/** Forgets settings, injections and what was recorded. Contexts and what they hold stay. */
EXPORTED int doubleReset() {
  std::lock_guard lock(state().lock);
  restoreDefaults(state());
  state().counts.clear();
  state().injections.clear();
  state().problems.clear();
  state().log.clear();
  return 0;
}

EXPORTED int doubleSet(const char* name, Word value) {
  std::lock_guard lock(state().lock);
  if (!state().settings.count(name) || (!strcmp(name, "devices") && value > kMostDevices)) return 1;
  state().settings[name] = value;
  if (!strcmp(name, "seed")) state().random = sim::Random(value);
  return 0;
}

EXPORTED int doubleFail(const char* call, Word nth, int result) {
  std::lock_guard lock(state().lock);
  state().injections.push_back({call, nth, CUresult(result)});
  return 0;
}

/** JSON, which is valid until this thread asks again. */
EXPORTED const char* doubleReport() {
  std::lock_guard lock(state().lock);
  std::map<std::string, Word> live;
  for (auto& [handle, resource] : state().resources) live[resource->kind]++;
  for (const Device& device : state().devices) live["bytes"] += device.usedBytes, live["context"] += device.retains > 0;
  for (const Shared<Stream>& stream : state().busy) live["operation"] += stream->queue.size();
  std::string problems, log;
  for (const std::string& problem : state().problems) problems += (problems.empty() ? "" : ",") + asJson(problem);
  for (const std::string& entry : state().log) log += (log.empty() ? "" : ",") + entry;
  static thread_local std::string json;
  json = R"({"live":)" + asJson(live) + R"(,"counts":)" + asJson(state().counts);
  json += R"(,"problems":[)" + problems + R"(],"log":[)" + log + "]}";
  return json.c_str();
}
