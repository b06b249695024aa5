// The library is also a Node addon, through which a test calls its C functions.
#include <dlfcn.h>
#include <node_api.h>

#include "double/state.h"

namespace {

constexpr size_t kMostArguments = 11;

/** `call(library, name, ...arguments)`. An argument is a bigint, or a typed array that stands for its address. */
napi_value callByName(napi_env env, napi_callback_info info) {
  napi_value given[2 + kMostArguments], result;
  size_t count = 2 + kMostArguments;
  napi_get_cb_info(env, info, &count, given, nullptr, nullptr);
  char path[4096] = "", name[100] = "";
  napi_get_value_string_utf8(env, given[0], path, sizeof path, nullptr);
  napi_get_value_string_utf8(env, given[1], name, sizeof name, nullptr);
  void* library = dlopen(path, RTLD_NOW | RTLD_NODELETE);
  void* symbol = library ? dlsym(library, name) : nullptr;
  if (!symbol) return napi_throw_error(env, nullptr, dlerror()), nullptr;

  void* a[kMostArguments] = {};
  for (size_t at = 0; at < kMostArguments; at++) {
    bool isLossless;
    if (napi_get_typedarray_info(env, given[2 + at], nullptr, nullptr, &a[at], nullptr, nullptr) == napi_ok) continue;
    napi_get_value_bigint_uint64(env, given[2 + at], reinterpret_cast<uint64_t*>(&a[at]), &isLossless);
  }
  // Every parameter is an integer or a pointer, and a function ignores those that it does not have.
  void* value =
      reinterpret_cast<void* (*)(...)>(symbol)(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10]);
  if (strcmp(name, "doubleReport"))
    napi_create_int32(env, intptr_t(value), &result);
  else
    napi_create_string_latin1(env, static_cast<char*>(value), NAPI_AUTO_LENGTH, &result);
  return result;
}

napi_value addressOf(napi_env env, napi_callback_info info) {
  napi_value array, result;
  size_t count = 1;
  void* data = nullptr;
  napi_get_cb_info(env, info, &count, &array, nullptr, nullptr);
  napi_get_typedarray_info(env, array, nullptr, nullptr, &data, nullptr, nullptr);
  napi_create_bigint_uint64(env, uint64_t(data), &result);
  return result;
}

}  // namespace

NAPI_MODULE_INIT() {
  napi_property_descriptor functions[] = {{"call", nullptr, callByName}, {"addressOf", nullptr, addressOf}};
  napi_define_properties(env, exports, 2, functions);
  return exports;
}
