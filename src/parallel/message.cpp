#include "parallel/message.h"

#include <boost/iostreams/device/array.hpp>
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/stream.hpp>
#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>

namespace cereal {

template <class Archive, int Columns>
void serialize(Archive& archive, Eigen::Matrix<double, Eigen::Dynamic, Columns>& matrix) {
  pairinv::Index rows = matrix.rows();
  pairinv::Index columns = matrix.cols();
  archive(rows, columns);
  matrix.resize(rows, columns);
  archive(binary_data(matrix.data(), matrix.size() * sizeof(double)));
}

/// In one piece: the library would write a million particles one by one.
template <class Archive>
void save(Archive& archive, const std::vector<pairinv::Point>& points) {
  archive(points.size(), binary_data(points.data(), points.size() * sizeof(pairinv::Point)));
}

template <class Archive>
void load(Archive& archive, std::vector<pairinv::Point>& points) {
  std::size_t count = 0;
  archive(count);
  points.resize(count);
  archive(binary_data(points.data(), count * sizeof(pairinv::Point)));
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

template <class Value>
std::string encode(Value value) {
  std::string bytes;
  {
    boost::iostreams::stream<boost::iostreams::back_insert_device<std::string>> stream(bytes);
    cereal::BinaryOutputArchive{stream}(value);
  }
  return bytes;
}

template <class Value>
Value decode(std::string_view bytes) {
  boost::iostreams::stream<boost::iostreams::array_source> stream(bytes.data(), bytes.size());
  Value value;
  cereal::BinaryInputArchive{stream}(value);
  return value;
}

template std::string encode(SimulationOrder);
template SimulationOrder decode(std::string_view);
template std::string encode(SimulationResult);
template SimulationResult decode(std::string_view);
template std::string encode(BasisFits);
template BasisFits decode(std::string_view);
template std::string encode(FitTask);
template FitTask decode(std::string_view);
template std::string encode(FitReport);
template FitReport decode(std::string_view);
template std::string encode(Farewell);
template Farewell decode(std::string_view);
template std::string encode(Cancellation);
template Cancellation decode(std::string_view);

}  // namespace pairinv
