// A value of the input, which knows where it was written. Every accessor throws an InputError
// that gives that place, the key, and what was expected.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "io/files.h"

namespace pairinv {

inline constexpr std::size_t largest_input_bytes = 4U << 20U;

class InputNode {
 public:
  static InputNode load(const fs::path& file);
  static InputNode parse(const std::string& text, const std::string& file_name,
                         bool with_lines = true);

  /// Takes the values of another input, which win.
  void merge(InputNode other);
  /// Applies "key.path=value"; a list item is addressed as terms.0 or terms[0].
  void set(const std::string& assignment);

  /// Removes the sections, other than `keys`, that only serve to be merged or copied into others.
  void drop_templates(const std::vector<std::string>& keys);

  /// An absent key gives a node that tests false.
  const InputNode& operator[](const std::string& key) const;
  [[nodiscard]] const InputNode& required(const std::string& key, const std::string& example) const;
  explicit operator bool() const { return kind_ != Kind::absent; }
  [[nodiscard]] bool is_map() const { return kind_ == Kind::map; }
  [[nodiscard]] bool is_list() const { return kind_ == Kind::list; }
  [[nodiscard]] const std::string& key() const { return key_; }

  /// The node must be a map, or absent, with no other keys than these.
  void allow(const std::vector<std::string>& keys) const;

  [[nodiscard]] const std::vector<InputNode>& items() const;
  [[nodiscard]] const std::vector<InputNode>& children() const { return children_; }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] double number() const;
  /// As number(), but .inf and -.inf pass.
  [[nodiscard]] double bound() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] long integer(long least, long most) const;
  /// The index of the value among `names`.
  [[nodiscard]] std::size_t choice(const std::vector<std::string>& names) const;

  [[noreturn]] void fail(const std::string& message) const;
  /// The error's message, led by the place of its key if it has one.
  [[nodiscard]] std::string locate(const InputError& error) const;

  /// Every scalar by its dotted path.
  [[nodiscard]] std::map<std::string, std::string> flattened() const;
  [[nodiscard]] std::string to_yaml() const;

 private:
  enum class Kind { absent, scalar, list, map };
  static constexpr std::size_t deepest_nesting = 12;
  class Builder;

  /// `origin` names the text in messages, and is followed by line numbers if `with_lines`.
  static InputNode from_yaml(const std::string& text, const std::string& origin, bool with_lines);
  /// Gives it and all below it their dotted paths.
  void place(const std::string& key, const std::string& path);

  [[nodiscard]] std::string shown() const;
  /// "file:line" of the key with this dotted path, or of the nearest section above it.
  [[nodiscard]] std::string origin_of(const std::string& path) const;

  Kind kind_ = Kind::absent;
  bool has_anchor_ = false;
  std::string key_;
  std::string path_;
  std::string origin_;
  std::string scalar_;
  std::vector<InputNode> children_;
};

}  // namespace pairinv
