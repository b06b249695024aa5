#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace fuseq {

// A piece of a lambda's message. JavaScript prints the floats, so that they read as they do there.
using MessagePart = std::variant<std::string, double>;

// Where in a query's inputs a column is from, for errors.
struct Origin {
  int64_t stage = -1;
  int64_t batch = -1;
  int64_t column = -1;
};

// Why a query ended early. It is thrown, also through generated code.
struct Failure {
  enum class Kind { input, lambda, memoryLimit, outOfMemory, cancelled, internal, device, spill };

  Kind kind;
  std::string cause{};
  int64_t row = -1;
  Origin origin{};
  int64_t site = -1;
  std::vector<MessagePart> message{};
  // In a text file, from 1.
  int64_t line = -1;
};

// `row` is -1 if the fault is not in any one row.
[[noreturn]] inline void badInput(int64_t row, std::string cause) {
  throw Failure{.kind = Failure::Kind::input, .cause = std::move(cause), .row = row};
}

// A failure of input with no cause is a null where none is declared. JavaScript words that, as it can print the type.
[[noreturn]] inline void unexpectedNull(int64_t row) { badInput(row, ""); }

// The exception in flight, as a failure.
inline Failure currentFailure() {
  try {
    throw;
  } catch (Failure& failure) {
    return std::move(failure);
  } catch (const std::bad_alloc&) {
    return {.kind = Failure::Kind::outOfMemory};
  } catch (const std::exception& error) {
    return {.kind = Failure::Kind::internal, .cause = error.what()};
  }
}

}  // namespace fuseq
