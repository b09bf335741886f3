#include "io/input/input_node.h"

#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/error.h"
#include "io/text.h"

namespace pairinv {
namespace {

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

/// Ends a sentence, with a known name if one shares half of its letters with the word.
std::string suggestion(const std::string& word, const std::vector<std::string>& known) {
  const std::string lower = lower_case(word.substr(0, 64));
  const auto distance = [&](const std::string& name) {
    return edit_distance(lower, lower_case(name));
  };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  if (nearest == known.end() || 2 * distance(*nearest) > std::max(word.size(), nearest->size()))
    return ".";
  return fmt::format("; did you mean `{}`?", *nearest);
}

std::string join_path(const std::string& path, const std::string& key) {
  return path.empty() ? key : path + "." + key;
}

}  // namespace

InputNode InputNode::load(const fs::path& file) {
  return parse(read_text(file, largest_input_bytes), printable(file.string()));
}

InputNode InputNode::parse(const std::string& text, const std::string& file_name, bool with_lines) {
  InputNode root = from_yaml(text, file_name, with_lines);
  root.place("", "");
  if (!root.is_map()) root.fail("expected sections such as `system:` and `target:`");
  return root;
}

void InputNode::merge(InputNode other) {
  if (!is_map() || !other.is_map()) {
    *this = std::move(other);
    return;
  }
  for (InputNode& child : other.children_) {
    const auto own = std::ranges::find(children_, child.key_, &InputNode::key_);
    (own == children_.end() ? children_.emplace_back() : *own).merge(std::move(child));
  }
}

void InputNode::set(const std::string& assignment) {
  const std::string origin = "--set " + printable(assignment, 80);
  const std::size_t equals = assignment.find('=');
  std::vector<std::string> keys;
  const std::string path = boost::erase_all_copy(assignment.substr(0, equals), "]");
  boost::split(keys, path, boost::is_any_of(".["));
  if (equals == std::string::npos || std::count(keys.begin(), keys.end(), "") > 0 ||
      keys.size() > deepest_nesting) {
    throw InputError(origin + ": expected key.path=value, such as system.density=0.8");
  }
  InputNode* node = this;
  for (const std::string& key : keys) {
    auto child = std::find_if(node->children_.begin(), node->children_.end(),
                              [&](const InputNode& c) { return c.key_ == key; });
    if (child == node->children_.end()) {
      if (node->is_list())
        throw InputError(fmt::format("{}: {} has items 0 to {}", origin, node->path_,
                                     std::ssize(node->children_) - 1));
      if (!node->scalar_.empty())
        throw InputError(
            fmt::format("{}: {} is a single value; set it whole", origin, node->path_));
      node->kind_ = Kind::map;
      child = node->children_.emplace(child);
      child->key_ = key;
      child->path_ = join_path(node->path_, key);
      child->origin_ = origin;
    }
    node = &*child;
  }
  InputNode value = from_yaml(assignment.substr(equals + 1), origin, false);
  value.place(node->key_, node->path_);
  *node = std::move(value);
}

void InputNode::place(const std::string& key, const std::string& path) {
  key_ = key;
  path_ = path;
  for (InputNode& child : children_) {
    if (is_map() && &(*this)[child.key_] != &child) {
      child.path_ = join_path(path, child.key_);
      child.fail("this key is given twice; delete one");
    }
    const std::string name = is_map() ? child.key_ : std::to_string(&child - children_.data());
    child.place(name, join_path(path, name));
  }
}

void InputNode::drop_templates(const std::vector<std::string>& keys) {
  std::erase_if(children_, [&](const InputNode& child) {
    return child.has_anchor_ && child.kind_ != Kind::scalar &&
           std::ranges::count(keys, child.key_) == 0;
  });
}

const InputNode& InputNode::operator[](const std::string& key) const {
  static const InputNode absent;
  const auto found = std::find_if(children_.begin(), children_.end(),
                                  [&](const InputNode& child) { return child.key_ == key; });
  return found == children_.end() ? absent : *found;
}

const InputNode& InputNode::required(const std::string& key, const std::string& example) const {
  if (!(*this)[key])
    fail(fmt::format("{} is missing; add it, such as `{}: {}`", join_path(path_, key), key,
                     example));
  return (*this)[key];
}

void InputNode::allow(const std::vector<std::string>& keys) const {
  if (kind_ == Kind::absent || (kind_ == Kind::scalar && scalar_.empty())) return;
  if (!is_map()) fail(fmt::format("expected keys such as `{}:`, not {}", keys.front(), shown()));
  for (const InputNode& child : children_) {
    if (std::find(keys.begin(), keys.end(), child.key_) != keys.end()) continue;
    child.fail(fmt::format("unknown key{} Known here: {}", suggestion(child.key_, keys),
                           fmt::join(keys, ", ")));
  }
}

std::string InputNode::shown() const {
  if (kind_ != Kind::scalar) return is_map() ? "a map" : "a list";
  return scalar_.empty() ? "nothing" : fmt::format("\"{}\"", printable(scalar_, 60));
}

const std::vector<InputNode>& InputNode::items() const {
  if (*this && !is_list()) fail(fmt::format("expected a list, such as [a, b], not {}", shown()));
  return children_;
}

std::string InputNode::text() const {
  if (scalar_.empty() || scalar_.find('\0') != std::string::npos)
    fail(fmt::format("expected text, not {}", shown()));
  return scalar_;
}

bool InputNode::flag() const {
  bool value = false;
  if (!YAML::convert<bool>::decode(YAML::Node(scalar_), value))
    fail(fmt::format("expected true or false, not {}", shown()));
  return value;
}

double InputNode::bound() const {
  const std::optional<double> value =
      parse_number(boost::replace_first_copy(scalar_, ".inf", "inf"));
  if (!value || std::isnan(*value))
    fail(fmt::format("expected a number, such as 0.5 or 1.0e-3, not {}", shown()));
  return *value;
}

double InputNode::number() const {
  if (std::isinf(bound())) fail("must be finite");
  return bound();
}

double InputNode::positive() const {
  if (!(number() >= 1e-100 && number() <= 1e100))
    fail(fmt::format("must be above 0 and of a sensible size, but is {}", shown()));
  return number();
}

long InputNode::integer(long least, long most) const {
  const std::optional<double> value = parse_number(scalar_);
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value > static_cast<double>(most)) {
    fail(fmt::format("expected a whole number from {} to {}, not {}", least, most, shown()));
  }
  return std::lround(*value);
}

std::size_t InputNode::choice(const std::vector<std::string>& names) const {
  const auto found = std::find(names.begin(), names.end(), scalar_);
  if (found == names.end())
    fail(fmt::format("{} is not known{} Choose from: {}", shown(), suggestion(scalar_, names),
                     fmt::join(names, ", ")));
  return found - names.begin();
}

void InputNode::fail(const std::string& message) const {
  throw InputError(path_.empty()
                       ? fmt::format("{}: {}", origin_, message)
                       : fmt::format("{}: {}: {}", origin_, printable(path_, 80), message));
}

std::string InputNode::locate(const InputError& error) const {
  if (error.key().empty()) return error.what();
  return fmt::format("{}: {}: {}", origin_of(error.key()), printable(error.key()), error.what());
}

std::string InputNode::origin_of(const std::string& path) const {
  const std::size_t dot = path.find('.');
  const InputNode& child = (*this)[path.substr(0, dot)];
  if (!child) return origin_;
  return dot == std::string::npos ? child.origin_ : child.origin_of(path.substr(dot + 1));
}

std::map<std::string, std::string> InputNode::flattened() const {
  std::map<std::string, std::string> values;
  if (kind_ == Kind::scalar) {
    const std::optional<double> number = parse_number(scalar_);
    values[path_] = number ? fmt::format("{}", *number) : scalar_;
  }
  for (const InputNode& child : children_) values.merge(child.flattened());
  return values;
}

}  // namespace pairinv
