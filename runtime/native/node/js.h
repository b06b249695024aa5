#pragma once

#define NAPI_VERSION 8
#include <node_api.h>

#include <stdexcept>
#include <string>
#include <string_view>

#include "columns/column.h"

namespace fuseq {

inline void check(napi_status status) {
  if (status != napi_ok) throw std::runtime_error("Node-API refused a value, with status " + std::to_string(status));
}

// A JavaScript value. Reading it as what it is not throws.
struct Js {
  napi_env env;
  napi_value value;

  template <typename Create, typename... Args>
  static Js make(napi_env env, Create create, Args... args) {
    napi_value value;
    check(create(env, args..., &value));
    return {env, value};
  }
  static Js number(napi_env env, double value) { return make(env, napi_create_double, value); }
  static Js string(napi_env env, std::string_view text) {
    return make(env, napi_create_string_utf8, text.data(), text.size());
  }
  static Js array(napi_env env) { return make(env, napi_create_array); }
  static Js undefined(napi_env env) { return make(env, napi_get_undefined); }

  template <typename T, typename Get>
  T read(Get get) const {
    T result;
    check(get(env, value, &result));
    return result;
  }
  bool isPresent() const { return read<napi_valuetype>(napi_typeof) != napi_undefined; }
  bool asBool() const { return read<bool>(napi_get_value_bool); }
  int64_t asInteger() const { return read<int64_t>(napi_get_value_int64); }
  uint32_t length() const { return read<uint32_t>(napi_get_array_length); }
  template <typename T>
  T& external() const {
    return *static_cast<T*>(read<void*>(napi_get_value_external));
  }

  std::string asString() const {
    size_t length;
    check(napi_get_value_string_utf8(env, value, nullptr, 0, &length));
    std::string text(length, '\0');
    check(napi_get_value_string_utf8(env, value, text.data(), length + 1, &length));
    return text;
  }

  Bytes asBytes() const {
    constexpr size_t kElementBytes[] = {1, 1, 1, 2, 2, 4, 4, 4, 8, 8, 8, 2};
    napi_typedarray_type type;
    size_t length;
    void* data;
    check(napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr));
    if (length == 0) return {kNoBytes, size_t{0}};
    return {static_cast<const uint8_t*>(data), length * kElementBytes[type]};
  }

  Js operator[](const char* name) const { return make(env, napi_get_named_property, value, name); }
  Js at(uint32_t index) const { return make(env, napi_get_element, value, index); }
  void set(uint32_t index, Js element) const { check(napi_set_element(env, value, index, element.value)); }
  void set(const char* name, Js field) const { check(napi_set_named_property(env, value, name, field.value)); }

  // The elements of an array, or none if it is undefined.
  template <typename Convert>
  auto map(Convert convert) const {
    std::vector<decltype(convert(*this))> items;
    uint32_t count = isPresent() ? length() : 0;
    items.reserve(count);
    for (uint32_t i = 0; i < count; i++) items.push_back(convert(at(i)));
    return items;
  }

  // The member of an enumeration that has this name.
  template <typename Enum, size_t Count>
  Enum asOneOf(const char* const (&names)[Count]) const {
    std::string name = asString();
    for (size_t i = 0; i < Count; i++) {
      if (name == names[i]) return static_cast<Enum>(i);
    }
    throw std::runtime_error("unknown name " + name);
  }
};

// Keeps a JavaScript object alive.
class Held {
 public:
  Held() = default;
  explicit Held(Js object) : env_(object.env) { check(napi_create_reference(env_, object.value, 1, &reference_)); }
  Held(Held&& other) noexcept : env_(other.env_), reference_(std::exchange(other.reference_, nullptr)) {}
  Held& operator=(Held other) noexcept {
    std::swap(env_, other.env_);
    std::swap(reference_, other.reference_);
    return *this;
  }
  ~Held() {
    if (reference_) napi_delete_reference(env_, reference_);
  }

 private:
  napi_env env_ = nullptr;
  napi_ref reference_ = nullptr;
};

}  // namespace fuseq
