#include "parallel/message.h"

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

namespace cereal {

template <class Archive>
void serialize(Archive& archive, pairinv::Matrix& matrix) {
  pairinv::Index rows = matrix.rows();
  pairinv::Index columns = matrix.cols();
  archive(rows, columns);
  matrix.resize(rows, columns);
  archive(binary_data(matrix.data(), matrix.size() * sizeof(double)));
}

}  // namespace cereal

namespace pairinv {
namespace {

struct IgnoreField {
  void operator()(const char* /*name*/, auto& /*member*/) const {}
};

}  // namespace

template <class Archive, class Value>
requires requires(Value value) { value.fields(IgnoreField{}); }
void serialize(Archive& archive, Value& value) {
  value.fields([&](const char* /*name*/, auto& member) { archive(member); });
}

namespace {

template <class Value>
std::string to_bytes(Value& value) {
  std::ostringstream stream;
  cereal::BinaryOutputArchive{stream}(value);
  return std::move(stream).str();
}

template <class Value>
Value from_bytes(const std::string& bytes) {
  std::istringstream stream(bytes);
  Value value;
  cereal::BinaryInputArchive{stream}(value);
  return value;
}

}  // namespace

std::string encode(SimulationTask task) { return to_bytes(task); }
std::string encode(SimulationResult result) { return to_bytes(result); }
SimulationTask decode_task(const std::string& bytes) { return from_bytes<SimulationTask>(bytes); }
SimulationResult decode_result(const std::string& bytes) {
  return from_bytes<SimulationResult>(bytes);
}

}  // namespace pairinv
