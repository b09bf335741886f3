#include "io/hdf5_group.h"

#include <hdf5.h>
#include <pairinv/version.h>
#include <array>

#include "core/error.h"

namespace pairinv {
namespace {

using Handle = std::shared_ptr<const hid_t>;

template <class Status>
Status check(Status status, const std::string& name) {
  if (status < 0) throw std::runtime_error(fmt::format("HDF5 cannot access '{}'", name));
  return status;
}

Handle own(hid_t id, const std::string& name) {
  return {new hid_t(check(id, name)), [](const hid_t* handle) {
            H5Idec_ref(*handle);
            delete handle;
          }};
}

Handle memory_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access = own(H5Pcreate(H5P_FILE_ACCESS), "file");
  H5Pset_fapl_core(*access, 1U << 20U, false);
  return access;
}

/// The library tells open files apart by name, and tries that name on the disk first.
std::string unused_name() {
  static long count = 0;
  return fmt::format("/dev/null/pairinv-{}", ++count);
}

template <class T>
hid_t native() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  return std::is_same_v<T, char> ? H5T_NATIVE_CHAR : H5T_NATIVE_UINT32;
}

void write_attribute(hid_t group, const std::string& name, hid_t type, const void* value) {
  const Handle space = own(H5Screate(H5S_SCALAR), name);
  const Handle attribute =
      own(H5Acreate2(group, name.c_str(), type, *space, H5P_DEFAULT, H5P_DEFAULT), name);
  check(H5Awrite(*attribute, type, value), name);
}

template <class T>
T read_attribute(hid_t group, const std::string& name, hid_t type) {
  const Handle attribute = own(H5Aopen(group, name.c_str(), H5P_DEFAULT), name);
  check(H5Sget_simple_extent_npoints(*own(H5Aget_space(*attribute), name)) == 1 ? 0 : -1, name);
  T value{};
  check(H5Aread(*attribute, type, &value), name);
  return value;
}

Handle string_type(std::size_t size) {
  Handle type = own(H5Tcopy(H5T_C_S1), "string");
  H5Tset_size(*type, size);
  H5Tset_cset(*type, H5T_CSET_UTF8);
  return type;
}

}  // namespace

Hdf5Group Hdf5Group::create() {
  const Handle file =
      own(H5Fcreate(unused_name().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *memory_access()), "file");
  // The 1.8 layout has checksums on its metadata. It is chosen only now, because HDF5 1.10 gets
  // the checksum of a 1.8 superblock wrong in a file image.
  check(H5Fset_libver_bounds(*file, H5F_LIBVER_V18, H5F_LIBVER_V18), "file");
  Hdf5Group root(file, own(H5Gopen2(*file, "/", H5P_DEFAULT), "/"));
  root.set("format_version", format_version);
  root.set("pairinv_version", std::string(version));
  return root;
}

Hdf5Group Hdf5Group::from_image(const std::string& bytes) {
  const Handle access = memory_access();
  // HDF5 only copies them.
  check(H5Pset_file_image(*access, const_cast<char*>(bytes.data()), bytes.size()), "file");
  const Handle file = own(H5Fopen(unused_name().c_str(), H5F_ACC_RDONLY, *access), "file");
  return {file, own(H5Gopen2(*file, "/", H5P_DEFAULT), "/")};
}

Hdf5Group Hdf5Group::open(const fs::path& path) {
  return open(read_bytes(path, largest_stored_bytes), printable(path.string()));
}

Hdf5Group Hdf5Group::open(const std::string& bytes, const std::string& name) {
  Hdf5Group root = from_image(bytes);
  if (const long found = root.integer("format_version"); found > format_version) {
    throw InputError(fmt::format(
        "{} has format version {}, and this pairinv reads up to {}; use a later release", name,
        found, format_version));
  }
  return root;
}

std::string Hdf5Group::image() const {
  check(H5Fflush(*file_, H5F_SCOPE_GLOBAL), "file");
  std::string bytes(check(H5Fget_file_image(*file_, nullptr, 0), "file"), '\0');
  check(H5Fget_file_image(*file_, bytes.data(), bytes.size()), "file");
  return bytes;
}

Hdf5Group Hdf5Group::add_group(const std::string& name) const {
  return {file_,
          own(H5Gcreate2(*group_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), name)};
}

Hdf5Group Hdf5Group::group(const std::string& name) const {
  return {file_, own(H5Gopen2(*group_, name.c_str(), H5P_DEFAULT), name)};
}

bool Hdf5Group::has(const std::string& name) const {
  H5L_info_t link{};
  return H5Lget_info(*group_, name.c_str(), &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_HARD;
}

std::vector<std::size_t> Hdf5Group::shape(const std::string& dataset) const {
  const Handle space =
      own(H5Dget_space(*own(H5Dopen2(*group_, dataset.c_str(), H5P_DEFAULT), dataset)), dataset);
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  const auto rank = check(H5Sget_simple_extent_dims(*space, sizes.data(), nullptr), dataset);
  return {sizes.begin(), sizes.begin() + rank};
}

void Hdf5Group::set(const std::string& name, double value) const {
  write_attribute(*group_, name, H5T_NATIVE_DOUBLE, &value);
}
void Hdf5Group::set(const std::string& name, long value) const {
  write_attribute(*group_, name, H5T_NATIVE_LONG, &value);
}

void Hdf5Group::set(const std::string& name, const std::string& value) const {
  const char* characters = value.c_str();
  write_attribute(*group_, name, *string_type(H5T_VARIABLE), static_cast<const void*>(&characters));
}

bool Hdf5Group::has_attribute(const std::string& name) const {
  return H5Aexists(*group_, name.c_str()) > 0;
}

double Hdf5Group::number(const std::string& name) const {
  return read_attribute<double>(*group_, name, H5T_NATIVE_DOUBLE);
}
long Hdf5Group::integer(const std::string& name) const {
  return read_attribute<long>(*group_, name, H5T_NATIVE_LONG);
}

std::string Hdf5Group::text(const std::string& name) const {
  const std::unique_ptr<char, decltype(&H5free_memory)> characters(
      read_attribute<char*>(*group_, name, *string_type(H5T_VARIABLE)), H5free_memory);
  return characters ? characters.get() : "";
}

template <class T>
void Hdf5Group::write(const std::string& name, std::span<const T> values,
                      std::size_t columns) const {
  const std::array<hsize_t, 2> shape{values.size() / std::max<std::size_t>(columns, 1), columns};
  const Handle space = own(H5Screate_simple(columns > 0 ? 2 : 1, shape.data(), nullptr), name);
  const Handle dataset = own(
      H5Dcreate2(*group_, name.c_str(), native<T>(), *space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
      name);
  if (!values.empty())
    check(H5Dwrite(*dataset, native<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), name);
}

template <class T>
std::vector<T> Hdf5Group::read(const std::string& name, std::size_t* columns) const {
  const Handle dataset = own(H5Dopen2(*group_, name.c_str(), H5P_DEFAULT), name);
  const Handle space = own(H5Dget_space(*dataset), name);
  std::array<hsize_t, H5S_MAX_RANK> shape{};
  check(H5Sget_simple_extent_dims(*space, shape.data(), nullptr), name);
  if (columns != nullptr) *columns = shape[1];
  std::vector<T> values(check(H5Sget_simple_extent_npoints(*space), name));
  if (!values.empty())
    check(H5Dread(*dataset, native<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), name);
  return values;
}

template void Hdf5Group::write(const std::string&, std::span<const double>, std::size_t) const;
template void Hdf5Group::write(const std::string&, std::span<const std::uint32_t>,
                               std::size_t) const;
template void Hdf5Group::write(const std::string&, std::span<const char>, std::size_t) const;
template std::vector<char> Hdf5Group::read(const std::string&, std::size_t*) const;
template std::vector<double> Hdf5Group::read(const std::string&, std::size_t*) const;
template std::vector<std::uint32_t> Hdf5Group::read(const std::string&, std::size_t*) const;

}  // namespace pairinv
